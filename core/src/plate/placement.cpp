#include "plate/placement.h"

#include "image/resample.h"
#include "support/parallel.h"

namespace platematte {

Position Placement::flowAt(Position place) const {
  if (flow.count() == 0) return {};
  const double x = std::clamp(place.x / kBlock.width - 0.5, 0.0, flow.width() - 1.0);
  const double y = std::clamp(place.y / kBlock.height - 0.5, 0.0, flow.height() - 1.0);
  const auto between = [](Position a, Position b, double share) {
    return Position{a.x + share * (b.x - a.x), a.y + share * (b.y - a.y)};
  };
  const Point low{static_cast<int>(x), static_cast<int>(y)};
  const Point high{std::min(low.x + 1, flow.width() - 1), std::min(low.y + 1, flow.height() - 1)};
  return between(between(flow(low.x, low.y), flow(high.x, low.y), x - low.x),
                 between(flow(low.x, high.y), flow(high.x, high.y), x - low.x), y - low.y);
}

Affine Placement::around(const Rect& rect, double scale) const {
  const Position by =
      flowAt({(rect.left + rect.right) / (2 * scale), (rect.top + rect.bottom) / (2 * scale)});
  return (map * Affine::shift(by.x, by.y)).scaled(scale);
}

Placement Placement::inverse() const {
  Placement back{map.inverse(), flow};
  for (int y = 0; y < flow.height(); ++y) {
    for (int x = 0; x < flow.width(); ++x) {
      const Position by = flowAt(back.map((x + 0.5) * kBlock.width, (y + 0.5) * kBlock.height));
      back.flow(x, y) = {-by.x, -by.y};
    }
  }
  return back;
}

Plane place(const Plane& plane, const Placement& placement, double scale) {
  if (placement.identity()) return plane.copy();
  if (placement.flow.count() == 0) return warp(plane, placement.map.scaled(scale));
  // The flow is smooth enough for each block to move as a whole.
  const int rows = static_cast<int>(Placement::kBlock.height * scale);
  Plane result = plane.blank();
  forEachBand(plane.rect(), [&](const Rect& band) {
    for (int top = band.top; top < band.bottom; top += rows) {
      for (int left = 0; left < band.right; left += kGroup) {
        const Rect block{left, top, left + kGroup, std::min(top + rows, band.bottom)};
        warp(plane, placement.around(block, scale), block, result);
      }
    }
  });
  result.extendMargins();
  return result;
}

}  // namespace platematte
