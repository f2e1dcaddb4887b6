#include "plate/cells.h"

#include "image/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "plate/cells.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// The cell means of the frame's squared slope, the plate's, and their product.
Planes<3> slopeProducts(const Plane& frame, const Plane& plate, Offset step) {
  // Each column of a row of cells is summed first, which leaves an eighth to be stored.
  Planes<3> columns = makePlanes<3>(frame.pool(), {frame.width(), frame.height() / kCell});
  const Offset stride = frame.stride();
  forEachPlace(columns[0].rect(), frame, [&](Offset to, int x, int y) {
    Vec3 sums{0.0F, 0.0F, 0.0F};
    for (Offset at = stride * kCell * y + x, row = 0; row < kCell; ++row, at += stride) {
      const Vec f = load(frame, at + step) - load(frame, at - step);
      const Vec p = load(plate, at + step) - load(plate, at - step);
      sums = sums + Vec3{f * f, p * p, f * p};
    }
    store(columns, to, sums * (0.25F / kCell));
  });
  for (Plane& plane : columns) plane = poolMean(plane, {kCell, 1});
  return columns;
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(slopeProducts);

Colour cellMeans(const Colour& picture) {
  return {poolMean(picture[0], kCell), poolMean(picture[1], kCell), poolMean(picture[2], kCell)};
}

Cells measureCells(const Colour& frameMeans, const Plane& softFrame, const Colour& plate,
                   const Plane& softPlate, const Rect& covered) {
  Cells cells;
  for (int direction = 0; direction < 2; ++direction) {
    Planes<3> means = HWY_DYNAMIC_DISPATCH(slopeProducts)(softFrame, softPlate,
                                                          direction == 0 ? 1 : softFrame.stride());
    cells.frameSquares[direction] = std::move(means[0]);
    cells.plateSquares[direction] = std::move(means[1]);
    cells.products[direction] = std::move(means[2]);
  }
  cells.covered = covered.grown(1 - kCell).cells(kCell);
  // A picture smaller than a cell still has a light to be measured.
  if (cells.covered.empty()) cells.covered = covered.cells(kCell);
  cells.frame = copyOf(frameMeans);
  cells.plate = cellMeans(plate);
  return cells;
}

}  // namespace platematte
#endif
