#include "paper/paper.h"

namespace platematte {
namespace {

/// Counts a superpixel's edge pixels, and those of them that differ from the plate.
struct EdgeCount {
  void add(const Colour& frame, const Colour& plate, Point at, const Tuning& tuning) {
    float inFrame = 0;
    float inPlate = 0;
    float apart = 0;
    for (int c = 0; c < 3; ++c) {
      for (const Point next : {Point{at.x + 1, at.y}, Point{at.x, at.y + 1}}) {
        const float seen = frame[c](next.x, next.y) - frame[c](at.x, at.y);
        const float known = plate[c](next.x, next.y) - plate[c](at.x, at.y);
        inFrame += squared(seen);
        inPlate += squared(known);
        apart += squared(seen - known);
      }
    }
    // The thresholds are for colours from 0 to 1.
    if (std::max(inFrame, inPlate) <= squared(255 * tuning.tauA)) return;
    ++edges;
    if (apart > squared(255 * tuning.tauTheta)) ++changed;
  }

  /// Where there is no edge to judge by, the colour term decides alone.
  [[nodiscard]] float share() const {
    return edges > 0 ? static_cast<float>(changed) / static_cast<float>(edges) : 1;
  }

  int edges = 0;
  int changed = 0;
};

/// Grows a superpixel from its first pixel, over the neighbours that are near that one's colour.
void flood(const Colour& frame, float tolerance, Grid<std::uint8_t>& taken,
           std::vector<Point>& pixels) {
  const Point seed = pixels.front();
  taken(seed.x, seed.y) = 1;
  for (std::size_t next = 0; next < pixels.size(); ++next) {
    const auto [x, y] = pixels[next];
    for (const Point at : {Point{x + 1, y}, Point{x, y + 1}, Point{x - 1, y}, Point{x, y - 1}}) {
      if (!taken.rect().holds(at.x, at.y) || taken(at.x, at.y) != 0) continue;
      float distance = 0;
      for (const Plane& plane : frame)
        distance += squared(plane(at.x, at.y) - plane(seed.x, seed.y));
      if (distance > squared(tolerance)) continue;
      taken(at.x, at.y) = 1;
      pixels.push_back(at);
    }
  }
}

}  // namespace

Plane edgeTerm(const Colour& frame, const Colour& plate, const Tuning& tuning) {
  Plane term = frame[0].blank();
  Grid<std::uint8_t> taken(term.size());
  std::vector<Point> pixels;
  for (int i = 0; i < taken.count(); ++i) {
    if (taken[i] != 0) continue;
    pixels.assign(1, {i % taken.width(), i / taken.width()});
    flood(frame, tuning.floodTolerance, taken, pixels);
    EdgeCount count;
    for (const Point at : pixels) count.add(frame, plate, at, tuning);
    for (const Point at : pixels) term(at.x, at.y) = count.share();
  }
  return term;
}

}  // namespace platematte
