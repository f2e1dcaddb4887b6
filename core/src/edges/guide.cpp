#include "edges/guide.h"

#include "edges/subject.h"
#include "image/filters.h"
#include "image/resample.h"
#include "plate/upkeep.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "edges/guide.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// Working pixels beyond the matte to which stray hairs are followed.
constexpr int kHairReach = 16;
/// Where the backdrop's variance goes from the first to the second, what differs outside the matte
/// is ever likelier a leaf than a hair, and loses this much depth.
constexpr float kCalm = 20;
constexpr float kRestless = 150;
constexpr float kLeavesAgainstHair = 2;

Plane maskOfKernel(const Plane& matte, const Rect& bounds) {
  Plane mask = matte.crop(bounds);
  forEachVec(mask, [&](Offset at) { store(mask, at, ramp(load(mask, at), 0.15F, 0.65F)); });
  return mask;
}

/// Carries the brightness of the backdrop beside the subject, shadows and all, in under its edge.
void measureBackdrop(const Vicinity& in, const Plane& near, const Noise& noise, Guide& guide) {
  Planes<3> sums = halvedTerms(near, [&](Offset at) {
    const Vec3 seen = load(in.frame, at);
    const Vec3 expected = load(in.plate, at);
    const Vec gain = clamp((seen.y + 2.0F) / (expected.y + 2.0F), 0.3F, 1.5F);
    const Vec3 tint = seen - expected * gain;
    // Thin hair is outside the matte too, but unlike a shadow it changes the colour.
    const Vec plain = square(roughInverse(squaredNorm(tint) * (1 / (10.0F + noise.luma)) + 1.0F));
    const Vec weight = (1.0F - load(near, at)) * plain * (expected.y + 10.0F) + 1e-6F;
    return std::array<Vec, 3>{weight, gain * weight, gain * gain * weight};
  });
  for (Plane& plane : sums) plane = soften(plane);
  spread(sums, 0.15F);
  guide.shade = sums[0].blank();
  forEachVec(sums[0], [&](Offset at) {
    const auto [weight, gains, squares] = load(sums, at);
    const Vec shade = gains / weight;
    store(guide.shade, at, shade);
    const Vec wobble =
        max(squares / weight - shade * shade, 0.0F) * square(load(in.halfPlate[0], at));
    store(guide.unrest[1], at,
          max(load(guide.unrest[1], at) - noise.chroma, 0.0F) * 2.0F + wobble * 0.05F);
    store(guide.unrest[0], at, max(load(guide.unrest[0], at) - noise.luma, 0.0F) + wobble * 0.3F);
  });
}

/// The share of the depth that comes from the mask's wider surroundings. `unrest` is at half size.
Plane broadDepth(const Plane& mask, const Plane& near, const Plane& unrest, const Noise& noise) {
  const Plane half = poolMean(mask, 2);
  Plane depth = boxMean(half, 1);
  const Plane far = boxMean(dilate(poolMean(near, 2), 2), 2);
  const Plane restless = boxMean(unrest, 3);
  forEachVec(depth, [&](Offset at) {
    const Vec outside = ramp(max(load(half, at), load(depth, at)), 0.3F, 0);
    const Vec leaves = ramp(load(restless, at) - noise.luma, kCalm, kRestless) * outside;
    store(depth, at, load(depth, at) * 0.8F + load(far, at) * 0.3F - leaves * kLeavesAgainstHair);
  });
  return doubled(depth);
}

Guide makeGuideKernel(const Colour& frame, const Repair& repair, const Plane& matte,
                      const Rect& matteBounds, int surround) {
  Guide guide;
  guide.bounds = guideBounds(matte, matteBounds, std::max(kHairReach, surround + 2));
  Vicinity in{.frame = cropOf(frame, guide.bounds),
              .plate = cropOf(repair.plate, guide.bounds),
              .mask = maskOf(matte, guide.bounds)};
  for (int c = 0; c < 3; ++c) in.halfPlate[c] = poolMean(in.plate[c], 2);
  in.core = erode(in.mask, 1);
  in.see = findSeeThrough(in.frame, in.plate, in.core, repair.noise.luma);
  for (int i = 0; i < 2; ++i) guide.unrest[i] = poolMean(repair.unrest[i].crop(guide.bounds), 2);
  const Plane near = dilate(in.mask, 2);
  guide.depth = broadDepth(in.mask, near, guide.unrest[0], repair.noise);
  if (repair.spared) {
    // Where the plate holds a spared subject, nothing is known of the backdrop.
    const Plane spared = dilate(repair.spared.crop(guide.bounds), 1);
    for (Plane& plane : guide.unrest) replaceUnder(poolMean(spared, 2), plane.filled(1e4F), plane);
    replaceUnder(dilate(spared, 8), spared.filled(0), in.see.certainty);
  }

  const Plane close = soften(in.mask);
  const Plane around = surround == 2 ? soften(near) : soften(dilate(in.mask, surround));
  guide.surround = poolMean(around, 2);
  guide.doubt = near.blank();
  in.through = near.blank();
  forEachVec(near, [&](Offset at) {
    const Vec through =
        load(in.see.certainty, at) * ramp(load(in.see.transmission, at), 0.08F, 0.25F);
    const Vec core = load(in.core, at);
    store(in.through, at, through);
    store(guide.depth, at, load(guide.depth, at) + load(close, at) * 0.6F + core * 0.3F - 1.0F);
    store(guide.doubt, at, load(around, at) - core * (1.0F - through) - 0.2F);
  });
  guide.through = poolMean(in.through, 2);
  measureBackdrop(in, near, repair.noise, guide);
  in.shade = doubled(guide.shade);
  measureSubject(in, guide);
  return guide;
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(maskOfKernel);
Plane maskOf(const Plane& matte, const Rect& bounds) {
  return HWY_DYNAMIC_DISPATCH(maskOfKernel)(matte, bounds);
}

HWY_EXPORT(makeGuideKernel);
Guide makeGuide(const Colour& frame, const Repair& repair, const Plane& matte,
                const Rect& matteBounds, int surround) {
  return HWY_DYNAMIC_DISPATCH(makeGuideKernel)(frame, repair, matte, matteBounds, surround);
}

}  // namespace platematte
#endif
