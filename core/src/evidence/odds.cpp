#include "evidence/odds.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "evidence/odds.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

#include "evidence/envelope-inl.h"
#include "evidence/noise-inl.h"
#include "evidence/shadow-inl.h"

// Costs are negative log likelihoods, against a pixel that equals the plate.
constexpr float kSubjectCost = 4.5F;
constexpr float kShadowCost = 2;
/// A match with the plate may be camouflage, so it says less than a difference does. One with a
/// shadow says less still, as grey clothes match too.
constexpr float kLowestOdds = -1.5F;
constexpr float kShadowOdds = -0.2F;
/// Few clothes have just the hue of a backdrop with this much chroma.
constexpr float kVivid = 35;
constexpr float kVividShadowOdds = -0.6F;
constexpr float kHighestOdds = 6;
/// Odds that would be this high, were they not limited, are of a colour that no light could give
/// the plate. It gains the last, which outweighs the learned agent's surest denial.
constexpr float kUnlike = 40;
constexpr float kUtterlyUnlike = 120;
constexpr float kPlainOdds = 24;
/// What it is worth that the plate's texture is hidden, and that it shows.
constexpr float kChangedTexture = 3;
constexpr float kChangedOdds = 1.2F;
constexpr float kKeptTexture = 4.8F;

/// Up to 1 where the steps to the four neighbours are the plate's, scaled by `gain` as a shadow
/// would, and down to −1 where texture is hidden or added.
HWY_INLINE Vec keptTexture(const Plane& frame, const Plane& plate, Offset at, Vec gain, Vec grain) {
  Vec squares = 0.0F;
  Vec products = 0.0F;
  for (const Offset step : {Offset{-1}, Offset{1}, -frame.stride(), frame.stride()}) {
    const Vec f = load(frame, at + step) - load(frame, at);
    const Vec p = (load(plate, at + step) - load(plate, at)) * gain;
    squares += f * f + p * p;
    products += f * p;
  }
  return max((products * 4.0F - squares) * roughInverse(squares + grain), -1.0F);
}

Plane judgePixelsKernel(const Colour& frame, const PlateView& view, const Region& region,
                        float tolerance) {
  Plane result = frame[0].filled(kLowestOdds);
  const auto judge = [&](Offset at) {
    const Vec3 colour = load(frame, at);
    const Vec3 plate = load(view.mean, at);
    const Envelope envelope = envelopeAt(view, at);
    const Variance variance = varianceAt(view, at);
    const Vec luma = variance.luma * tolerance;
    const Vec chroma = variance.chroma * tolerance;
    const Vec asPlate =
        (squaredMiss(colour.y, envelope.low.y, envelope.high.y) * roughInverse(luma) +
         chromaMiss(colour, envelope, 1.0F) * roughInverse(chroma)) *
        0.5F;

    const Vec gain = max(shadowGain(colour.y, plate.y), kDeepestShadow);
    const Vec asShadow = (squaredMiss(colour.y, envelope.low.y * kDeepestShadow, envelope.high.y) *
                              roughInverse(luma) +
                          chromaMiss(colour, envelope, shadowChromaGain(colour, plate, gain)) *
                              roughInverse(chroma + shadowTint(plate, gain))) *
                             0.5F +
                         (1.0F - gain) + kShadowCost;

    const Vec kept = keptTexture(frame[0], view.mean[0], at, gain, luma * 16.0F);
    const Vec changed = max(-kept, 0.0F);
    const Vec againstPlate = asPlate + log(luma * (1 / 25.0F)) * 0.5F - kSubjectCost;
    const Vec vivid = ramp(square(plate.b) + square(plate.r), 0, squared(kVivid));
    const Vec againstShadow = max(asShadow + changed * kChangedTexture - kSubjectCost,
                                  mix(kShadowOdds, kVividShadowOdds, vivid));
    Vec odds = clamp(min(againstPlate, againstShadow), kLowestOdds, kHighestOdds);
    // Texture that shows through does not count against a plainly new colour: that is a veil.
    odds = min(odds + changed * kChangedOdds -
                   max(kept, 0.0F) * kKeptTexture * ramp(odds, kHighestOdds, 0),
               kHighestOdds);
    odds += ramp(min(againstPlate, againstShadow), kUnlike, kUtterlyUnlike) * kPlainOdds;
    if (view.spared) {
      // The plate holds the subject here: it is there while the frame still looks like that.
      odds = mix(odds, select(asPlate < kSubjectCost, kHighestOdds, -1.0F),
                 unit(load(view.spared, at)));
    }
    store(result, at, odds);
  };
  region.forEach([&](const Rect& run) { forEachVec(run, result, judge); });
  return result;
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(judgePixelsKernel);
Plane judgePixels(const Colour& frame, const PlateView& view, const Region& region,
                  float tolerance) {
  return HWY_DYNAMIC_DISPATCH(judgePixelsKernel)(frame, view, region, tolerance);
}

}  // namespace platematte
#endif
