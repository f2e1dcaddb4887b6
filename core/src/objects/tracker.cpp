#include "objects/tracker.h"

#include "objects/confirmation.h"

namespace platematte {
namespace {

// Seconds for which an object may be out of sight: in the open, on its way out of the picture, and
// where a larger shape covers its place.
constexpr double kLongestHidden = 1.5;
constexpr double kLongestLeaving = 0.5;
constexpr double kLongestCovered = 4;
/// Seconds for which an object, and a candidate, keeps a place of its own in a shared shape.
constexpr double kLongestMerged = 8;
constexpr double kLongestCandidateMerged = 2;
/// The time constant with which an object's colours follow what is seen, in seconds.
constexpr double kColourMemory = 1;

/// Whether two tracks that have run into one shape are two things, and not the parts of one. Parts
/// are small, or lie one above the other and move together.
bool areSeparateThings(const Track& guest, const Track& host) {
  if (4 * guest.area < host.area || 4 * host.area < guest.area) return false;
  if (guest.merged > 0) return true;
  const Rect both = guest.box.within(host.box);
  const bool sideBySide = 2 * both.width() < std::min(guest.box.width(), host.box.width());
  const bool closing = std::hypot(guest.velocity.x - host.velocity.x,
                                  guest.velocity.y - host.velocity.y) > 0.3 * longerSide(host.box);
  return guest.confirmed() ? sideBySide || closing : sideBySide && closing && guest.steady >= 0.2;
}

}  // namespace

std::vector<int> Tracker::findGroups(const std::vector<Blob>& shapes,
                                     const std::vector<int>& matches, double seconds) const {
  std::vector<int> groups(tracks_.size(), kUnmatched);
  for (std::size_t host = 0; host < tracks_.size(); ++host) {
    if (matches[host] == kUnmatched || !tracks_[host].confirmed()) continue;
    for (std::size_t t = 0; t < tracks_.size(); ++t) {
      const Track& guest = tracks_[t];
      if (matches[t] != kUnmatched || groups[t] != kUnmatched || guest.hidden > 0 ||
          guest.merged > (guest.confirmed() ? kLongestMerged : kLongestCandidateMerged))
        continue;
      if (!guest.confirmed() && clutter_.isCluttered(guest.box, guest.area)) continue;
      if (2 * sharedArea(guest.predicted(seconds), shapes[matches[host]].box) >
              guest.box.size().area() &&
          areSeparateThings(guest, tracks_[host]))
        groups[t] = groups[host] = matches[host];
    }
  }
  return groups;
}

bool Tracker::isLost(const Track& track, const std::vector<Blob>& shapes) const {
  // Rain and insects are somewhere else in every frame, so a candidate must be seen throughout.
  if (track.hidden == 0 || !track.confirmed()) return track.hidden > 0;
  if (track.merged > kLongestMerged) return true;
  const Rect expected = track.predicted(0);
  const bool covered = std::any_of(shapes.begin(), shapes.end(), [&](const Blob& shape) {
    return 2 * shape.area > track.area && sharedArea(shape.box, expected) > 0;
  });
  const Rect inner = Rect::of(scale_.picture()).grown(-1 - scale_.picture().width / 25);
  const Rect last = track.place();
  const bool leaving = last.left < inner.left || last.right > inner.right ||
                       2 * sharedArea(expected, inner) < track.box.size().area();
  return track.hidden > (covered ? kLongestCovered : leaving ? kLongestLeaving : kLongestHidden);
}

bool Tracker::isPieceOfObject(const Track& candidate) const {
  return std::any_of(tracks_.begin(), tracks_.end(), [&](const Track& track) {
    return track.confirmed() && 10 * candidate.area < track.area &&
           sharedArea(track.place().grown(longerSide(track.box) / 4), candidate.box) > 0;
  });
}

bool Tracker::makeRoomFor(int area) {
  int count = 0;
  Track* smallest = nullptr;
  for (Track& track : tracks_) {
    if (!track.confirmed()) continue;
    ++count;
    if (smallest == nullptr || track.area < smallest->area) smallest = &track;
  }
  if (count < kMaxObjects) return true;
  // The margin keeps things of like size from taking turns.
  if (2 * area < 3 * smallest->area) return false;
  smallest->id = 0;
  return true;
}

Object Tracker::describe(const Track& track) const {
  const Rect box = track.place().times(scale_.factor).within(Rect::of(scale_.full));
  return {.id = track.id,
          .x = box.left,
          .y = box.top,
          .width = box.width(),
          .height = box.height(),
          .area = static_cast<double>(track.area) / scale_.picture().area(),
          .stillSeconds = track.still,
          .hidden = track.hidden > 0,
          .merged = track.merged > 0};
}

std::vector<Object> Tracker::update(const Input& input, double seconds, bool mayStart,
                                    const Options& options) {
  const Size picture = scale_.picture();
  Detections detections(findShapes(input.matte, input.bounds.within(Rect::of(picture)),
                                   options.minArea * picture.area()),
                        input.frame);
  const std::vector<Blob>& shapes = detections.shapes();
  clutter_.advance(seconds);
  std::vector<int> matches = associate(tracks_, detections, clutter_, seconds);
  const std::vector<int> groups = findGroups(shapes, matches, seconds);

  std::vector<int> owners(shapes.size(), kUnmatched);
  for (std::size_t t = 0; t < tracks_.size(); ++t) {
    Track& track = tracks_[t];
    track.age += seconds;
    if (matches[t] != kUnmatched) owners[matches[t]] = static_cast<int>(t);
    if (groups[t] != kUnmatched) {
      track.coastWithin(shapes[groups[t]].box, seconds);
    } else if (matches[t] != kUnmatched) {
      track.see(shapes[matches[t]], seconds);
      if (track.confirmed())
        track.colours.blend(detections.coloursOf(matches[t]),
                            1 - std::exp(-seconds / kColourMemory));
    } else {
      track.hidden += seconds;
    }
  }

  const bool burst = bursts_.update(shapes, picture.width, seconds);
  // The shapes come largest first, and so the largest get the places that there are.
  for (int s = 0; mayStart && s < std::ssize(shapes); ++s) {
    Track& track = owners[s] != kUnmatched ? tracks_[owners[s]] : tracks_.emplace_back(shapes[s]);
    if (track.confirmed() || isPieceOfObject(track) ||
        !behavesLikeObject(track, shapes[s],
                           {input.frame, input.plate, picture, clutter_, tracks_, seconds, burst},
                           options.minDuration) ||
        !makeRoomFor(track.area))
      continue;
    track.id = nextId_++;
    track.colours = detections.coloursOf(s);
  }

  for (const Track& track : tracks_) {
    if (mayStart && !track.confirmed() && track.hidden > 0 && !isPieceOfObject(track))
      clutter_.add(track.box, track.area);
  }
  std::erase_if(tracks_, [&](const Track& track) {
    return isLost(track, shapes) || (!mayStart && !track.confirmed());
  });

  std::vector<Object> objects;
  for (const Track& track : tracks_) {
    if (track.confirmed()) objects.push_back(describe(track));
  }
  return objects;
}

}  // namespace platematte
