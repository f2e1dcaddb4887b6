#include "objects/tracker.h"

#include "image/blobs.h"

namespace platematte {
namespace {

/// Seconds for which an object may be out of sight, and for which it may be merged with another.
constexpr double kLongestHidden = 1.5;
constexpr double kLongestMerged = 4;
/// The same for one that was last seen on its way out of the picture.
constexpr double kLongestLeaving = 0.5;
constexpr std::size_t kMostBlobs = 256;

int sideOf(const Rect& box) { return std::max(box.width(), box.height()); }

Position middleOf(const Rect& box) {
  return {(box.left + box.right) / 2.0, (box.top + box.bottom) / 2.0};
}

int overlap(const Rect& a, const Rect& b) {
  const Rect both = a.within(b);
  return both.empty() ? 0 : both.size().area();
}

}  // namespace

Rect Tracker::Track::expected(double seconds) const {
  const double time = hidden + seconds;
  return shape.box.moved(static_cast<int>(velocity.x * time), static_cast<int>(velocity.y * time));
}

void Tracker::Track::see(const Shape& now, double seconds) {
  // Of two opposite sides, only what both have done is motion. The rest is a change of shape.
  const auto common = [](int first, int second) {
    return std::clamp(first, std::min(second, 0), std::max(second, 0));
  };
  const double time = hidden + seconds;
  const double share = 1 - std::exp(-time / 0.2);
  velocity.x +=
      share *
      (common(now.box.left - shape.box.left, now.box.right - shape.box.right) / time - velocity.x);
  velocity.y +=
      share *
      (common(now.box.top - shape.box.top, now.box.bottom - shape.box.bottom) / time - velocity.y);

  const Position here = middleOf(now.box);
  const Position rest = middleOf(restingBox);
  if (std::hypot(here.x - rest.x, here.y - rest.y) > 2 + 0.05 * sideOf(restingBox)) {
    restingBox = now.box;
    still = 0;
  } else {
    still += time;
  }
  shape = now;
  hidden = 0;
}

std::vector<Tracker::Shape> Tracker::shapesOf(const Plane& matte, const Rect& bounds,
                                              double leastArea) const {
  std::vector<Shape> pieces;
  for (const Blob& blob : bounds.empty()
                              ? std::vector<Blob>()
                              : findBlobs(matte, 0.5F, bounds.within(Rect::of(scale_.picture())))) {
    pieces.push_back({blob.box, blob.area});
  }
  std::stable_sort(pieces.begin(), pieces.end(),
                   [](const Shape& a, const Shape& b) { return a.area > b.area; });
  pieces.resize(std::min(pieces.size(), kMostBlobs));

  // A belt of the wall's colour parts a person, but not by much of their height.
  std::vector<Shape> shapes;
  for (const Shape& piece : pieces) {
    const auto whole = std::find_if(shapes.begin(), shapes.end(), [&](const Shape& larger) {
      const Rect& box = larger.box;
      const int reach = 1 + sideOf(box) / 8;
      const bool sideBySide = piece.box.right <= box.left || piece.box.left >= box.right;
      return overlap(box.grown(reach), piece.box) > 0 &&
             (!sideBySide || 4 * piece.area < larger.area);
    });
    if (whole == shapes.end()) {
      shapes.push_back(piece);
    } else {
      *whole = {whole->box.joined(piece.box), whole->area + piece.area};
    }
  }
  std::erase_if(
      shapes, [&](const Shape& shape) { return shape.area < leastArea * scale_.picture().area(); });
  return shapes;
}

std::vector<int> Tracker::match(const std::vector<Shape>& shapes, double seconds) const {
  struct Pairing {
    double score;
    std::size_t track;
    int shape;
  };
  std::vector<Pairing> pairings;
  for (std::size_t t = 0; t < tracks_.size(); ++t) {
    const Track& track = tracks_[t];
    for (int s = 0; s < std::ssize(shapes); ++s) {
      // It may have gone on as it was going, or have stopped where it was last seen.
      double score = -1;
      for (const Rect& box : {track.expected(seconds), track.shape.box}) {
        const Rect& found = shapes[s].box;
        const double distance =
            std::hypot(middleOf(box).x - middleOf(found).x, middleOf(box).y - middleOf(found).y);
        const double reach = sideOf(box) * (0.5 + 2 * std::min(seconds + track.hidden, 0.5));
        const double shared = overlap(box, found);
        if (shared == 0 && distance > reach) continue;
        score = std::max(score, shared / (box.size().area() + found.size().area() - shared) +
                                    0.1 / (1 + distance / reach));
      }
      if (score >= 0) pairings.push_back({score + (track.id > 0 ? 1 : 0), t, s});
    }
  }
  std::stable_sort(pairings.begin(), pairings.end(),
                   [](const Pairing& a, const Pairing& b) { return a.score > b.score; });
  std::vector<int> matches(tracks_.size(), -1);
  for (const Pairing& pairing : pairings) {
    if (matches[pairing.track] < 0 &&
        std::count(matches.begin(), matches.end(), pairing.shape) == 0)
      matches[pairing.track] = pairing.shape;
  }
  return matches;
}

bool Tracker::isPieceOfKnownObject(const Shape& shape) const {
  return std::any_of(tracks_.begin(), tracks_.end(), [&](const Track& track) {
    return track.id > 0 && 10 * shape.area < track.shape.area &&
           overlap(track.shape.box.grown(sideOf(track.shape.box) / 4), shape.box) > 0;
  });
}

Object Tracker::describe(const Track& track) const {
  const Rect box = track.shape.box.times(scale_.factor).within(Rect::of(scale_.full));
  return {track.id,     box.left,
          box.top,      box.width(),
          box.height(), static_cast<double>(track.shape.area) / scale_.picture().area(),
          track.still,  track.hidden > 0};
}

std::vector<Object> Tracker::update(const Plane& matte, const Rect& bounds, double seconds,
                                    bool mayStart, const Options& options) {
  const std::vector<Shape> shapes = shapesOf(matte, bounds, options.minArea);
  const std::vector<int> matches = match(shapes, seconds);
  for (std::size_t t = 0; t < tracks_.size(); ++t) {
    tracks_[t].age += seconds;
    if (matches[t] >= 0) {
      tracks_[t].see(shapes[matches[t]], seconds);
    } else {
      tracks_[t].hidden += seconds;
    }
  }
  std::erase_if(tracks_, [&](const Track& track) {
    // Rain and insects are somewhere else in every frame, so a newcomer must be seen throughout.
    if (track.id == 0) return !mayStart || track.hidden > 0;
    const bool merged = std::any_of(shapes.begin(), shapes.end(), [&](const Shape& shape) {
      return overlap(shape.box, track.expected(0)) > 0;
    });
    const Rect inner = Rect::of(scale_.picture()).grown(-1 - scale_.picture().width / 25);
    const bool leaving = track.shape.box.left < inner.left || track.shape.box.right > inner.right ||
                         2 * overlap(track.expected(0), inner) < track.shape.box.size().area();
    return track.hidden > (merged ? kLongestMerged : leaving ? kLongestLeaving : kLongestHidden);
  });
  for (int s = 0; mayStart && s < std::ssize(shapes) && tracks_.size() < kMaxObjects; ++s) {
    if (std::count(matches.begin(), matches.end(), s) == 0)
      tracks_.push_back({.shape = shapes[s], .restingBox = shapes[s].box});
  }

  std::vector<Object> objects;
  for (Track& track : tracks_) {
    if (track.id == 0 && track.age >= options.minDuration && !isPieceOfKnownObject(track.shape))
      track.id = nextId_++;
    if (track.id > 0) objects.push_back(describe(track));
  }
  return objects;
}

}  // namespace platematte
