#include "refine/foreground.h"

#include "image/raster.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "refine/foreground.cpp"
#include <hwy/foreach_target.h>

#include "image/magnify-inl.h"
#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// Alpha this near 0 and 1 is noise.
constexpr float kClearBelow = 0.03F;
constexpr float kSolidWithin = 0.05F;

/// Continuous, and the identity between the two ends.
HWY_INLINE Vec snapped(Vec alpha) {
  return unit(
      max(min(alpha, (alpha - kClearBelow) * 2.0F), 1.0F - (1 - kSolidWithin - alpha) * 2.0F));
}

void snapAlphaKernel(Plane& alpha) {
  forEachVec(alpha.rect(), alpha, [&](Offset at) { store(alpha, at, snapped(load(alpha, at))); });
}

void estimateForegroundKernel(const Tile& tile, Plane& alphas, Colour& colour) {
  const Priors& priors = tile.priors;
  alphas.extendMargins(1);
  const auto estimateForegroundAt = [&](Offset at, const Magnifier& in) {
    const Vec alpha = load(alphas, at);
    // Half a step of 8-bit alpha: whatever is written as opaque is untouched.
    constexpr float kOpaque = 0.998F;
    if (!any(alpha < kOpaque)) return;
    const Vec3 flat{kFlatLuma, 0.0F, 0.0F};
    const Vec shown = select(windowSum(alphas, at) > 0.0F, 1.0F, in.linear(priors.surround));
    if (!any(shown > 0.0F)) return store(colour, at, flat);
    // Least squares between the compositing equation and the subject's colour nearby.
    const Vec doubt = (1.0F - alpha) * 0.05F + 1e-6F;
    const Vec3 own = load(tile.foreground, at) * alpha;
    const Vec3 nearby = tile.subject[0] ? load(tile.subject, at) : in.linear(priors.subject);
    const Vec3 subject = (own + nearby * doubt) * (1.0F / (alpha * alpha + doubt));
    store(colour, at, select(alpha < kOpaque, mix(flat, subject, shown), load(colour, at)));
  };
  forEachMagnified(priors.surround, 2 * tile.factor, tile.inPriors, alphas, alphas.rect(),
                   estimateForegroundAt);
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(snapAlphaKernel);
void snapAlpha(Plane& alpha) { HWY_DYNAMIC_DISPATCH(snapAlphaKernel)(alpha); }

HWY_EXPORT(estimateForegroundKernel);
void estimateForeground(const Tile& tile, Plane& alpha, Colour& colour) {
  HWY_DYNAMIC_DISPATCH(estimateForegroundKernel)(tile, alpha, colour);
}

}  // namespace platematte
#endif
