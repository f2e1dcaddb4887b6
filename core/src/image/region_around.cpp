#include "image/region.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "image/region_around.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

Region aroundKernel(const Plane& plane, float level, int reach) {
  constexpr int kRows = 4;
  Grid<std::uint8_t> tiles(plane.rect().cells(Region::kTile).size());
  const Offset stride = plane.stride();
  for (int y = 0; y < tiles.height(); ++y) {
    for (int x = 0; x < tiles.width(); ++x) {
      const Rect tile = Rect{x, y, x + 1, y + 1}.times(Region::kTile);
      int top = tile.bottom;
      int bottom = tile.top;
      Vec left = static_cast<float>(tile.right);
      Vec right = 0.0F;
      for (int row = tile.top; row < tile.bottom; row += kRows) {
        for (int column = tile.left; column < tile.right; column += kLanes) {
          const float* at = plane.row(row) + column;
          const Mask above = max(max(load(at), load(at + stride)),
                                 max(load(at + 2 * stride), load(at + 3 * stride))) > level;
          if (!any(above)) continue;
          top = std::min(top, row);
          bottom = row + kRows;
          left = select(above, min(left, columns(column)), left);
          right = select(above, max(right, columns(column + 1)), right);
        }
      }
      if (top >= bottom) continue;
      const Rect found{static_cast<int>(-maxOfLanes(-left)), top,
                       static_cast<int>(maxOfLanes(right)), bottom};
      tiles.fill(found.cells(kRows).times(kRows).grown(reach).cells(Region::kTile), 1);
    }
  }
  return Region(tiles);
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(aroundKernel);
Region Region::around(const Plane& plane, float level, int reach) {
  return HWY_DYNAMIC_DISPATCH(aroundKernel)(plane, level, reach);
}

}  // namespace platematte
#endif
