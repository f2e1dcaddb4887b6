#include "refine/priors.h"

#include "image/filters.h"
#include "image/region.h"
#include "image/resample.h"
#include "refine/subject.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "refine/priors.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

#include "evidence/shadow-inl.h"

/// Working pixels beyond the matte to which stray hairs are followed.
constexpr int kHairReach = 16;
/// Where the backdrop's variance goes from the first to the second, what differs outside the matte
/// is ever likelier a leaf than a hair, and loses this much insideness.
constexpr float kCalm = 20;
constexpr float kRestless = 150;
constexpr float kLeavesAgainstHair = 2;

Plane maskOfKernel(const Plane& matte, const Rect& bounds) {
  Plane mask = matte.crop(bounds);
  forEachVec(mask, [&](Offset at) { store(mask, at, ramp(load(mask, at), 0.15F, 0.65F)); });
  return mask;
}

/// Carries the brightness of the backdrop beside the subject, shadows and all, in under its edge.
void measureBackdrop(const WorkingCrop& in, const Plane& near, const Noise& noise, Priors& priors) {
  Planes<4> sums = halvedTerms(near, [&](Offset at) {
    const Vec3 seen = load(in.frame, at);
    const Vec3 expected = load(in.plate, at);
    const Vec gain = clamp((seen.y + 2.0F) / (expected.y + 2.0F), 0.3F, 1.5F);
    const Vec chromaGain = shadowChromaGain(seen, expected, gain);
    const Vec3 tint = seen - shaded(expected, gain, chromaGain);
    // Thin hair is outside the matte too, but unlike a shadow it changes the colour.
    const Vec plain = square(roughInverse(squaredNorm(tint) * (1 / (10.0F + noise.luma)) + 1.0F));
    const Vec weight = (1.0F - load(near, at)) * plain * (expected.y + 10.0F) + 1e-6F;
    return std::array<Vec, 4>{weight, gain * weight, gain * gain * weight, chromaGain * weight};
  });
  for (Plane& plane : sums) plane = soften(plane);
  spread(sums, 0.15F);
  priors.shade = planesLike<2>(sums[0]);
  forEachVec(sums[0], [&](Offset at) {
    const Vec share = 1.0F / load(sums[0], at);
    const Vec shade = load(sums[1], at) * share;
    store(priors.shade[0], at, shade);
    store(priors.shade[1], at, load(sums[3], at) * share);
    const Vec wobble =
        max(load(sums[2], at) * share - shade * shade, 0.0F) * square(load(in.halfPlate[0], at));
    store(priors.variance[1], at,
          max(load(priors.variance[1], at) - noise.chroma, 0.0F) * 2.0F + wobble * 0.05F);
    store(priors.variance[0], at,
          max(load(priors.variance[0], at) - noise.luma, 0.0F) + wobble * 0.3F);
  });
}

/// The share of the insideness that comes from the mask's wider surroundings. `variance` is at half
/// size.
Plane broadInsideness(const Plane& mask, const Plane& near, const Plane& variance,
                      const Noise& noise) {
  const Plane half = poolMean(mask, 2);
  Plane insideness = boxMean(half, 1);
  const Plane far = boxMean(dilate(poolMean(near, 2), 2), 2);
  const Plane restless = boxMean(variance, 3);
  forEachVec(insideness, [&](Offset at) {
    const Vec outside = ramp(max(load(half, at), load(insideness, at)), 0.3F, 0);
    const Vec leaves = ramp(load(restless, at) - noise.luma, kCalm, kRestless) * outside;
    store(insideness, at,
          load(insideness, at) * 0.8F + load(far, at) * 0.3F - leaves * kLeavesAgainstHair);
  });
  return doubled(insideness);
}

Priors measurePriorsKernel(const CoarseMatte& coarse, int surround) {
  const PlateView& plate = coarse.plate;
  Priors priors = emptyPriors(coarse, std::max(kHairReach, surround + 2));
  if (priors.bounds.empty()) return priors;
  WorkingCrop in{.frame = cropOf(coarse.frame, priors.bounds),
                 .plate = cropOf(plate.mean, priors.bounds),
                 .mask = maskOf(coarse.matte, priors.bounds)};
  for (int c = 0; c < 3; ++c) in.halfPlate[c] = poolMean(in.plate[c], 2);
  in.core = erode(in.mask, 1);
  in.see = findSeeThrough(in.frame, in.plate, in.core, plate.noise.luma);
  for (int i = 0; i < 2; ++i)
    priors.variance[i] = poolMean(plate.variance[i].crop(priors.bounds), 2);
  const Plane near = dilate(in.mask, 2);
  priors.insideness = broadInsideness(in.mask, near, priors.variance[0], plate.noise);
  if (plate.spared) {
    // Where the plate holds a spared subject, nothing is known of the backdrop.
    const Plane spared = dilate(plate.spared.crop(priors.bounds), 1);
    for (Plane& plane : priors.variance)
      replaceUnder(poolMean(spared, 2), plane.filled(1e4F), plane);
    replaceUnder(dilate(spared, 8), spared.filled(0), in.see.certainty);
  }

  const Plane close = soften(in.mask);
  const Plane around = surround == 2 ? soften(near) : soften(dilate(in.mask, surround));
  priors.surround = poolMean(around, 2);
  priors.doubt = near.blank();
  in.through = near.blank();
  forEachVec(near, [&](Offset at) {
    const Vec through =
        load(in.see.certainty, at) * ramp(load(in.see.transmission, at), 0.08F, 0.25F);
    const Vec core = load(in.core, at);
    store(in.through, at, through);
    store(priors.insideness, at,
          load(priors.insideness, at) + load(close, at) * 0.6F + core * 0.3F - 1.0F);
    store(priors.doubt, at, load(around, at) - core * (1.0F - through) - 0.2F);
  });
  priors.through = poolMean(in.through, 2);
  measureBackdrop(in, near, plate.noise, priors);
  const Planes<2> shade{doubled(priors.shade[0]), doubled(priors.shade[1])};
  in.backdrop = planesLike<3>(near);
  forEachVec(near, [&](Offset at) {
    store(in.backdrop, at, shaded(load(in.plate, at), load(shade[0], at), load(shade[1], at)));
  });
  measureSubject(in, priors);
  return priors;
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

Priors emptyPriors(const CoarseMatte& coarse, int reach) {
  const Rect tiles = coarse.bounds.cells(kGroup).times(kGroup);
  const Rect visible = Region::around(coarse.matte.crop(tiles), 0.4F, 0).bounds();
  if (visible.empty()) return {};
  const Rect grown = visible.moved(tiles.left, tiles.top).grown(reach);
  const Rect bounds = grown.cells(kGroup).times(kGroup).within(coarse.matte.rect());
  return {.bounds = bounds, .pins = coarse.pins ? coarse.pins.crop(bounds) : Plane()};
}

HWY_EXPORT(maskOfKernel);
Plane maskOf(const Plane& matte, const Rect& bounds) {
  return HWY_DYNAMIC_DISPATCH(maskOfKernel)(matte, bounds);
}

HWY_EXPORT(measurePriorsKernel);
Priors measurePriors(const CoarseMatte& coarse, int surround) {
  return HWY_DYNAMIC_DISPATCH(measurePriorsKernel)(coarse, surround);
}

}  // namespace platematte
#endif
