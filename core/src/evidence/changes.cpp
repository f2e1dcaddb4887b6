#include "evidence/changes.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "evidence/changes.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

#include "evidence/envelope-inl.h"
#include "evidence/noise-inl.h"

/// The squared distance from the plate, in deviations, that a column of four pixels must have on
/// average. Noise alone gives less than 3.
constexpr float kChanged = 8;

Region findChangesKernel(const Colour& frame, const PlateView& plate, float tolerance) {
  constexpr int kRows = 4;
  const float limit = kChanged * kRows * tolerance;
  const Offset stride = frame[0].stride();
  Grid<std::uint8_t> tiles(frame[0].rect().cells(Region::kTile).size());
  const Rect known = plate.covered.cells(kRows);
  for (int y = known.top * kRows; y < known.bottom * kRows; y += kRows) {
    for (int x = 0; x < frame[0].width(); x += kLanes) {
      std::uint8_t& changed = tiles(x / Region::kTile, y / Region::kTile);
      if (changed != 0) continue;
      Vec distance = 0.0F;
      for (Offset at = y * stride + x, row = 0; row < kRows; ++row, at += stride) {
        const Vec3 miss = load(frame, at) - load(plate.mean, at);
        const Variance variance = varianceAt(plate, at);
        distance += square(miss.y) * roughInverse(variance.luma) +
                    (square(miss.b) + square(miss.r)) * roughInverse(variance.chroma);
      }
      if (!any(distance > limit)) continue;
      // Edges that are slightly out of place would have the networks run all over the picture.
      distance = 0.0F;
      for (Offset at = y * stride + x, row = 0; row < kRows; ++row, at += stride) {
        const Vec3 colour = load(frame, at);
        const Envelope envelope = envelopeAt(plate, at);
        const Variance variance = varianceAt(plate, at);
        distance +=
            squaredMiss(colour.y, envelope.low.y, envelope.high.y) * roughInverse(variance.luma) +
            chromaMiss(colour, envelope, 1.0F) * roughInverse(variance.chroma);
      }
      if (any(distance > limit)) changed = 1;
    }
  }
  return Region(tiles);
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(findChangesKernel);
Region findChanges(const Colour& frame, const PlateView& plate, float tolerance) {
  return HWY_DYNAMIC_DISPATCH(findChangesKernel)(frame, plate, tolerance);
}

void extendBeyondPlate(const Rect& covered, Plane& odds) {
  // The last covered pixels have neighbours that are not, and so are judged badly.
  const Rect all = odds.rect();
  const Rect inner = covered.grown(-2);
  odds.extendFrom(inner.empty() ? covered
                                : Rect{covered.left > all.left ? inner.left : all.left,
                                       covered.top > all.top ? inner.top : all.top,
                                       covered.right < all.right ? inner.right : all.right,
                                       covered.bottom < all.bottom ? inner.bottom : all.bottom});
}

}  // namespace platematte
#endif
