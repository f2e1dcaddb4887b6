// The guided filter (He, Sun and Tang 2010) fits alpha ≈ slope · colour + offset in small windows
// of the coarse matte, and applies those lines to the full-size colours.
#include "image/filters.h"
#include "image/raster.h"
#include "image/resample.h"
#include "refine/tiled_refiner.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "refine/guided_filter.cpp"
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

Priors surveyLines(const CoarseMatte& coarse, int surround) {
  Priors priors = emptyPriors(coarse, surround + 2);
  if (priors.bounds.empty()) return priors;
  const Plane mask = maskOf(coarse.matte, priors.bounds);
  priors.line = fitLine(cropOf(coarse.frame, priors.bounds), mask);
  const Plane around = soften(dilate(mask, surround));
  priors.surround = poolMean(around, 2);
  priors.doubt = erode(mask, 1);
  priors.insideness = mask.blank();
  forEachVec(mask, [&](Offset at) {
    store(priors.insideness, at, load(mask, at) * 2.0F - 1.0F);
    store(priors.doubt, at, load(around, at) - load(priors.doubt, at) - 0.2F);
  });
  return priors;
}

Plane followLine(const Tile& tile) {
  Plane alpha = tile.frame[0].blank();
  const Planes<4>& line = tile.priors.line;
  const auto follow = [&](Offset at, const Magnifier& in) {
    const Vec3 slope{in.linear(line[0]), in.linear(line[1]), in.linear(line[2])};
    const Vec answer = dot(slope, load(tile.frame, at)) + in.linear(line[3]);
    store(alpha, at, ramp(answer, kClearBelow, kSolidAbove));
  };
  forEachMagnified(line[0], tile.factor, tile.inPriors, alpha, alpha.rect(), follow);
  return alpha;
}

void fadeBackdrop(const Tile& tile, const Plane& alpha, Colour& colour) {
  const auto fade = [&](Offset at, const Magnifier& in) {
    const Vec3 seen = load(colour, at);
    const Vec3 faded = mix(Vec3{kFlatLuma, 0.0F, 0.0F}, seen, in.linear(tile.priors.surround));
    store(colour, at, select(load(alpha, at) > 0.0F, seen, faded));
  };
  forEachMagnified(tile.priors.surround, 2 * tile.factor, tile.inPriors, alpha, alpha.rect(), fade);
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

namespace {

HWY_EXPORT(surveyLines);
HWY_EXPORT(followLine);
HWY_EXPORT(fadeBackdrop);

class GuidedFilterRefiner : public TiledRefiner {
 public:
  explicit GuidedFilterRefiner(Size frame) : TiledRefiner(frame, 32, 0) {}

  [[nodiscard]] Priors survey(const CoarseMatte& coarse, int surround) const override {
    return HWY_DYNAMIC_DISPATCH(surveyLines)(coarse, surround);
  }

 private:
  Plane solveAlpha(const FullFrame& /*frame*/, Point /*place*/, const Rect& /*rect*/,
                   Tile& tile) override {
    return HWY_DYNAMIC_DISPATCH(followLine)(tile);
  }

  void flatten(const Tile& tile, Plane& alpha, Colour& colour) const override {
    HWY_DYNAMIC_DISPATCH(fadeBackdrop)(tile, alpha, colour);
  }
};

}  // namespace

std::unique_ptr<Refiner> makeGuidedFilterRefiner(Size frame, int /*window*/) {
  return std::make_unique<GuidedFilterRefiner>(frame);
}

}  // namespace platematte
#endif
