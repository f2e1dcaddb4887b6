#include "marks/spread.h"

#include "marks/snap.h"

namespace platematte::marks {
namespace {

/// A stroke spreads to colours of this density in its own palette, and over squared steps below
/// this.
constexpr float kStrokesColour = 1e-3F;
constexpr float kSmoothStep = 150;
/// Once it has this share of a thing, the rest is that thing's detail, and not someone beside it.
constexpr double kMostOfThing = 0.7;

}  // namespace

CellMask spreadBlack(const CellMask& black, const Scene& scene, const CellMask& subject,
                     const Palette& palette, PlanePool& pool) {
  const Size size = scene.size();
  CellMask things = cellsWhere(size, [&](int i) {
    return subject[i] != 0 || (scene.known[i] == Known::plate && !scene.showsBackdrop(i));
  });
  // Black that lies mostly on the backdrop is part of a matte, and means only what it covers.
  CellMask reached = black;
  keepParts(reached, pool, [&](const std::vector<int>& cells) {
    return 2 * std::ranges::count_if(cells, [&](int i) { return things[i] != 0; }) >
           std::ssize(cells);
  });
  std::vector<Point> front;
  forEachCell(size, [&](int x, int y, int i) {
    if ((reached[i] &= things[i]) != 0) front.push_back({x, y});
  });
  if (front.empty()) return black;

  const Palette strokes(scene.colour, reached);
  while (!front.empty()) {
    const Point from = front.back();
    front.pop_back();
    forEachCell(size, Rect::of({1, 1}, from).grown(1), [&](int x, int y, int i) {
      if (reached[i] != 0 || things[i] == 0) return;
      const Shade& colour = scene.colour[i];
      const float density = strokes.density(colour);
      const bool joins =
          subject[i] != 0 ? density > std::max(kStrokesColour, 2 * palette.density(colour))
                          : density > kStrokesColour ||
                                squaredDistance(colour, scene.colour(from.x, from.y)) < kSmoothStep;
      if (!joins) return;
      reached[i] = 1;
      front.push_back({x, y});
    });
  }
  // The cells on a thing's outline are mixed with the backdrop, and have neither's colour.
  const Distances toReached = distanceTo(reached, 1);
  for (int i = 0; i < reached.count(); ++i) reached[i] = toReached[i] <= 1 ? things[i] : 0;
  keepParts(things, pool, [&](const std::vector<int>& cells) {
    const auto taken = std::ranges::count_if(cells, [&](int i) { return reached[i] != 0; });
    return static_cast<double>(taken) > kMostOfThing * static_cast<double>(cells.size());
  });
  return cellsWhere(size, [&](int i) { return black[i] + reached[i] + things[i] != 0; });
}

}  // namespace platematte::marks
