#include "edges/quick.h"

#include "image/filters.h"
#include "image/raster.h"
#include "image/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "edges/quick.cpp"
#include <hwy/foreach_target.h>

#include "image/magnify-inl.h"
#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// A variance of colour that is only noise.
constexpr float kGrain = 20;
/// The filter's answers that are clear and solid. A coarse matte is a little too generous.
constexpr float kClearBelow = 0.3F;
constexpr float kSolidAbove = 0.85F;

/// In a window of two colours, the covariance over the total variance is the exact slope.
Planes<4> fitLine(const Colour& frame, const Plane& mask) {
  Planes<4> products = planesLike<4>(mask);
  forEachVec(mask, [&](Offset at) {
    for (int c = 0; c < 3; ++c) store(products[c], at, load(frame[c], at) * load(mask, at));
    store(products[3], at, squaredNorm(load(frame, at)));
  });
  for (Plane& plane : products) plane = boxMean(plane, 1);
  const Colour means{boxMean(frame[0], 1), boxMean(frame[1], 1), boxMean(frame[2], 1)};
  const Plane cover = boxMean(mask, 1);
  forEachVec(mask, [&](Offset at) {
    const Vec3 mean = load(means, at);
    const Vec3 product{load(products[0], at), load(products[1], at), load(products[2], at)};
    const Vec variance = load(products[3], at) - squaredNorm(mean);
    const Vec3 slope = (product - mean * load(cover, at)) * (1.0F / (variance + kGrain));
    store(products[0], at, slope.y);
    store(products[1], at, slope.b);
    store(products[2], at, slope.r);
    store(products[3], at, load(cover, at) - dot(slope, mean));
  });
  return products;
}

Guide makeQuickGuideKernel(const Colour& frame, const Plane& matte, const Rect& matteBounds,
                           int surround) {
  Guide guide;
  guide.bounds = guideBounds(matte, matteBounds, surround + 2);
  const Plane mask = maskOf(matte, guide.bounds);
  guide.line = fitLine(cropOf(frame, guide.bounds), mask);
  const Plane around = soften(dilate(mask, surround));
  guide.surround = poolMean(around, 2);
  guide.doubt = erode(mask, 1);
  guide.depth = mask.blank();
  forEachVec(mask, [&](Offset at) {
    store(guide.depth, at, load(mask, at) * 2.0F - 1.0F);
    store(guide.doubt, at, load(around, at) - load(guide.doubt, at) - 0.2F);
  });
  return guide;
}

Plane followLineKernel(const Tile& tile) {
  Plane alpha = tile.frame[0].blank();
  const Planes<4>& line = tile.guide.line;
  const auto follow = [&](Offset at, const Magnifier& in) {
    const Vec3 slope{in.linear(line[0]), in.linear(line[1]), in.linear(line[2])};
    const Vec answer = dot(slope, load(tile.frame, at)) + in.linear(line[3]);
    store(alpha, at, ramp(answer, kClearBelow, kSolidAbove));
  };
  forEachMagnified(line[0], tile.factor, tile.inGuide, alpha, alpha.rect(), follow);
  return alpha;
}

void fadeBackdropKernel(const Tile& tile, const Plane& alpha, Colour& colour) {
  const auto fade = [&](Offset at, const Magnifier& in) {
    const Vec3 seen = load(colour, at);
    const Vec3 faded = mix(Vec3{kFlatLuma, 0.0F, 0.0F}, seen, in.linear(tile.guide.surround));
    store(colour, at, select(load(alpha, at) > 0.0F, seen, faded));
  };
  forEachMagnified(tile.guide.surround, 2 * tile.factor, tile.inGuide, alpha, alpha.rect(), fade);
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(makeQuickGuideKernel);
Guide makeQuickGuide(const Colour& frame, const Plane& matte, const Rect& matteBounds,
                     int surround) {
  return HWY_DYNAMIC_DISPATCH(makeQuickGuideKernel)(frame, matte, matteBounds, surround);
}

HWY_EXPORT(followLineKernel);
Plane followLine(const Tile& tile) { return HWY_DYNAMIC_DISPATCH(followLineKernel)(tile); }

HWY_EXPORT(fadeBackdropKernel);
void fadeBackdrop(const Tile& tile, const Plane& alpha, Colour& colour) {
  HWY_DYNAMIC_DISPATCH(fadeBackdropKernel)(tile, alpha, colour);
}

}  // namespace platematte
#endif
