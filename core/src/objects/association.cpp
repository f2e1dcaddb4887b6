#include "objects/association.h"

namespace platematte {
namespace {

/// The weight of colour, where a perfect prediction of the box has 1. People who have been merged
/// or hidden may have turned back unseen, so then colour counts for more.
constexpr double kColourWeight = 1;
constexpr double kColourWeightAfterGap = 4;
/// A shape with less than this share of an object's area, or of its colours, is unlike it.
constexpr double kUnlikeArea = 0.3;
constexpr double kUnlikeColours = 0.5;
constexpr double kImpossible = -1;

struct Pairing {
  bool confirmed;
  double score;
  std::size_t track;
  int shape;
};

double motionScore(const Track& track, const Rect& found, double seconds) {
  // Whatever comes out of a group may be any of its members.
  double score = track.merged > 0 && sharedArea(track.group, found) > 0 ? 0 : kImpossible;
  const double reach = longerSide(track.box) * (0.5 + 2 * std::min(seconds + track.hidden, 0.5));
  // It may have gone on as it was going, or have stopped where it was last seen.
  const auto consider = [&](const Rect& box, double weight) {
    const double x = centreOf(box).x - centreOf(found).x;
    const double y = centreOf(box).y - centreOf(found).y;
    const double shared = sharedArea(box, found);
    if (shared == 0 && x * x + y * y > reach * reach) return;
    const double overlap = shared / (box.size().area() + found.size().area() - shared);
    score = std::max(score, weight * overlap + 0.1 / (1 + std::hypot(x, y) / reach));
  };
  consider(track.predicted(seconds), 1);
  consider(track.place(), 0.8);
  return score;
}

void addPairings(std::size_t index, const Track& track, Detections& detections,
                 const ClutterMap& clutter, double seconds, std::vector<Pairing>& pairings) {
  const std::vector<Blob>& shapes = detections.shapes();
  bool covered = false;  // A shape of its size, or a larger one, is where it should be.
  for (int s = 0; s < std::ssize(shapes); ++s) {
    const Blob& shape = shapes[s];
    double score = motionScore(track, shape.box, seconds);
    if (score == kImpossible) continue;
    if (track.confirmed()) {
      const bool small = shape.area < kUnlikeArea * track.area;
      covered = covered || (!small && sharedArea(track.predicted(seconds), shape.box) > 0);
      const double similarity = track.colours.similarity(detections.coloursOf(s));
      // An object must not live on as a fragment of itself, or as the snow where it was last seen.
      if (small && covered) continue;
      if ((small || similarity < kUnlikeColours) && clutter.isCluttered(shape.box, shape.area))
        continue;
      score +=
          similarity * (track.merged + track.hidden > 0 ? kColourWeightAfterGap : kColourWeight);
    }
    pairings.push_back({track.confirmed(), score, index, s});
  }
}

/// The greedy choice can leave a second object with a poor shape, where a swap would suit both.
void improveBySwaps(std::span<const Pairing> pairings, std::vector<int>& matches) {
  const auto scoreOf = [&](std::size_t track, int shape) {
    const auto found = std::find_if(pairings.begin(), pairings.end(), [&](const Pairing& pairing) {
      return pairing.confirmed && pairing.track == track && pairing.shape == shape;
    });
    return found != pairings.end() ? found->score : -HUGE_VAL;
  };
  for (const Pairing& wish : pairings) {
    int& own = matches[wish.track];
    if (!wish.confirmed || own == kUnmatched || own == wish.shape) continue;
    const auto rival = std::find(matches.begin(), matches.end(), wish.shape);
    if (rival == matches.end()) continue;
    const auto other = static_cast<std::size_t>(rival - matches.begin());
    if (wish.score + scoreOf(other, own) > scoreOf(wish.track, own) + scoreOf(other, wish.shape))
      std::swap(own, *rival);
  }
}

}  // namespace

const ColourHistogram& Detections::coloursOf(int shape) {
  if (colours_[shape].empty()) colours_[shape] = ColourHistogram(shapes_[shape], frame_);
  return colours_[shape];
}

std::vector<int> associate(std::span<const Track> tracks, Detections& detections,
                           const ClutterMap& clutter, double seconds) {
  std::vector<Pairing> pairings;
  for (std::size_t t = 0; t < tracks.size(); ++t)
    addPairings(t, tracks[t], detections, clutter, seconds, pairings);
  std::stable_sort(pairings.begin(), pairings.end(), [](const Pairing& a, const Pairing& b) {
    return std::pair(a.confirmed, a.score) > std::pair(b.confirmed, b.score);
  });
  std::vector<int> matches(tracks.size(), kUnmatched);
  std::vector<bool> taken(detections.shapes().size());
  for (const Pairing& pairing : pairings) {
    if (matches[pairing.track] != kUnmatched || taken[pairing.shape]) continue;
    matches[pairing.track] = pairing.shape;
    taken[pairing.shape] = true;
  }
  improveBySwaps(pairings, matches);
  return matches;
}

}  // namespace platematte
