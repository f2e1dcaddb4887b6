#include "edges/guide.h"

#include "edges/see_through.h"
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

/// The alphas between which a pixel turns from a mix into the subject's own colour.
constexpr float kMixedBelow = 0.9F;
constexpr float kPureAbove = 1.05F;
/// A squared distance from the line of mixes, over its squared length, that rules one out.
constexpr float kOffTheLine = 0.05F;
/// A squared contrast with the plate at which a pixel counts for half.
constexpr float kDistinct = 900;
/// A difference in chroma that tells subject from backdrop.
constexpr float kOtherHue = 10;
/// The share of its depth that a pixel loses for looking like a mix.
constexpr float kMixShallows = 0.6F;
/// The share of the measured covariance that is kept, as some of it is mixing.
constexpr float kSpreadTrusted = 0.45F;

/// Working pixels beyond the matte to which stray hairs are followed.
constexpr int kHairReach = 16;

Plane maskOfKernel(const Plane& matte, const Rect& bounds) {
  Plane mask = matte.crop(bounds);
  forEachVec(mask, [&](Offset at) { store(mask, at, ramp(load(mask, at), 0.15F, 0.65F)); });
  return mask;
}

Plane doubled(const Plane& half) { return enlarge(half, 2, half.rect().times(2)); }

Colour doubled(const Colour& half) {
  return {doubled(half[0]), doubled(half[1]), doubled(half[2])};
}

/// Carries the brightness of the backdrop beside the subject, shadows and all, in under its edge.
void measureBackdrop(const Colour& frame, const Colour& plate, const Plane& near,
                     const Noise& noise, Guide& guide) {
  Planes<3> sums = halvedTerms(near, [&](Offset at) {
    const Vec3 seen = load(frame, at);
    const Vec3 expected = load(plate, at);
    const Vec gain = clamp((seen.y + 2.0F) / (expected.y + 2.0F), 0.3F, 1.5F);
    const Vec3 tint = seen - expected * gain;
    // Thin hair is outside the matte too, but unlike a shadow it changes the colour.
    const Vec plain = 1.0F / square(squaredNorm(tint) * (1 / (10.0F + noise.luma)) + 1.0F);
    const Vec weight = (1.0F - load(near, at)) * plain * (expected.y + 10.0F) + 1e-6F;
    return std::array<Vec, 3>{weight, gain * weight, gain * gain * weight};
  });
  for (Plane& plane : sums) plane = soften(plane);
  spread(sums, 0.15F);
  forEachVec(sums[0], [&](Offset at) {
    const auto [weight, gains, squares] = load(sums, at);
    const Vec shade = gains / weight;
    store(sums[1], at, shade);
    store(sums[2], at, max(squares / weight - shade * shade, 0.0F));
  });
  guide.shade = doubled(sums[1]);
  const Plane variance = doubled(sums[2]);
  forEachVec(near, [&](Offset at) {
    const Vec wobble = load(variance, at) * square(load(plate[0], at));
    store(guide.unrest[1], at,
          max(load(guide.unrest[1], at) - noise.chroma, 0.0F) * 2.0F + wobble * 0.05F);
    store(guide.unrest[0], at, max(load(guide.unrest[0], at) - noise.luma, 0.0F) + wobble * 0.3F);
  });
}

/// Near 0 where a pixel is well explained as the colour from deep inside mixed with the backdrop.
/// A matte made from differences is too generous, and takes in thin hair.
Plane findPure(const Colour& frame, const Colour& plate, const Plane& mask, const Plane& core,
               const SeeThrough& see, const Guide& guide) {
  const Plane deep = erode(core, 3);
  Planes<4> sums = halvedTerms(mask, [&](Offset at) {
    const Vec contrast = squaredNorm(load(frame, at) - load(plate, at));
    const Vec weight = (load(deep, at) + load(core, at) * 0.02F + load(mask, at) * 0.002F) *
                           square(1.0F - load(guide.through, at) * 0.97F) * (contrast + 100.0F) +
                       1e-6F;
    const Vec3 weighted = load(frame, at) * weight;
    return std::array<Vec, 4>{weighted.y, weighted.b, weighted.r, weight};
  });
  spread(sums, 1.0F);
  Colour inner = planesLike<3>(sums[0]);
  forEachVec(sums[0], [&](Offset at) {
    store(
        inner, at,
        Vec3{load(sums[0], at), load(sums[1], at), load(sums[2], at)} * (1.0F / load(sums[3], at)));
  });
  inner = doubled(inner);
  Plane pure = mask.blank();
  Plane claimed = mask.blank();
  forEachVec(mask, [&](Offset at) {
    const Vec3 behind = load(plate, at) * load(guide.shade, at);
    const auto stretched = [](const Vec3& colour) {
      return Vec3{colour.y, colour.b * 2.0F, colour.r * 2.0F};
    };
    const Vec3 towards = stretched(load(inner, at) - behind);
    const Vec3 seen = stretched(load(frame, at) - behind);
    const Vec span = squaredNorm(towards) + 1.0F;
    const Vec alpha = dot(seen, towards) / span;
    const Vec onLine =
        ramp(squaredNorm(seen - towards * alpha) / span, kOffTheLine, 0) * span / (span + 900.0F);
    // Any grey lies between a darker and a lighter one, so away from the outline that shows
    // nothing.
    const Vec oneHue = load(deep, at) * ramp(square(towards.b) + square(towards.r),
                                             squared(2 * kOtherHue), squared(kOtherHue));
    const Vec mixed = onLine * (1.0F - oneHue) * ramp(alpha, kPureAbove, kMixedBelow);
    store(pure, at, 1.0F - mixed);
    store(claimed, at, mixed * unit(1.0F - alpha) * load(core, at));
  });
  // Skin lies between a white coat and a wooden floor too, but it hides the grain.
  replaceUnder(findOverclaimed(see, claimed, core), mask.filled(1), pure);
  return pure;
}

/// Spreads the colours of the solid subject, and of veils as the see-through slope gives them.
void measureSubject(const Colour& frame, const Colour& plate, const Plane& mask, const Plane& core,
                    const SeeThrough& see, Guide& guide) {
  constexpr float kMiddle = 100;
  const Plane pure = findPure(frame, plate, mask, core, see, guide);
  Planes<10> sums = halvedTerms(mask, [&](Offset at) {
    const Vec3 seen = load(frame, at);
    const Vec3 behind = load(plate, at) * load(guide.shade, at);
    const Vec through = load(guide.through, at);
    const Vec contrast = squaredNorm(seen - behind);
    // Thin parts have no core. Their pixels least like the plate are the least mixed with it.
    const Vec distinct = contrast / (contrast + kDistinct);
    const Vec solid = (load(core, at) * (distinct + 0.1F) +
                       load(mask, at) * (distinct * distinct * 0.1F + 1e-5F)) *
                          square(1.0F - through * 0.97F) * square(square(load(pure, at))) +
                      1e-9F;

    const Vec transmission = min(load(see.transmission, at), 0.8F);
    const Vec veiled = load(core, at) * square(load(see.certainty, at)) *
                       ramp(transmission, 0.8F, 0.7F) * through * 0.1F;
    const Vec3 veil = (seen - behind * transmission) * (1.0F / (1.0F - transmission));
    const Vec weight = solid + veiled;
    const Vec3 middle{kMiddle, 0.0F, 0.0F};
    const Vec3 first = (seen - middle) * solid + (veil - middle) * veiled;
    const Sym3 second = outer(seen - middle) * solid + outer(veil - middle) * veiled;
    return std::array<Vec, 10>{weight,    first.y,   first.b,   first.r,   second.yy,
                               second.yb, second.yr, second.bb, second.br, second.rr};
  });
  spread(sums, 0.5F);
  guide.subject = planesLike<3>(sums[0]);
  guide.spread = planesLike<6>(sums[0]);
  forEachVec(sums[0], [&](Offset at) {
    const Vec share = 1.0F / load(sums[0], at);
    const auto mean = [&](int i) { return load(sums[i], at) * share; };
    const Vec3 centred{mean(1), mean(2), mean(3)};
    const Vec3 colour{centred.y + kMiddle, centred.b, centred.r};
    const Sym3 covariance =
        Sym3{mean(4), mean(5), mean(6), mean(7), mean(8), mean(9)} + outer(centred) * -1.0F;
    store(guide.subject, at, colour);
    // Shrinking has averaged some variety away, most of it shading.
    store(guide.spread, at,
          withDiagonal(covariance * kSpreadTrusted + outer(colour) * squared(0.1F), 16.0F, 1.6F));
  });
  guide.subject = doubled(guide.subject);
  for (Plane& plane : guide.spread) plane = doubled(plane);

  const Plane heart = doubled(boxMean(erode(poolMean(core, 2), 3), 1));
  forEachVec(mask, [&](Offset at) {
    // Deep in a subject of the backdrop's hue, a fleck of the backdrop's colour is its own.
    const Vec3 apart = load(guide.subject, at) - load(plate, at);
    const Vec ownFlecks = load(heart, at) * (1.0F - load(guide.through, at)) *
                          ramp(square(apart.b) + square(apart.r), squared(kOtherHue), 36);
    const Vec depth = load(guide.depth, at);
    store(guide.depth, at,
          depth - max(depth, 0.0F) * (1.0F - load(pure, at)) * kMixShallows + ownFlecks);
  });
}

Guide makeGuideKernel(const Colour& wholeFrame, const Repair& repair, const Plane& matte,
                      const Rect& matteBounds, int surround) {
  Guide guide;
  guide.bounds = guideBounds(matte, matteBounds, std::max(kHairReach, surround + 2));
  const Colour frame = cropOf(wholeFrame, guide.bounds);
  const Colour plate = cropOf(repair.plate, guide.bounds);
  for (int i = 0; i < 2; ++i) guide.unrest[i] = repair.unrest[i].crop(guide.bounds);
  // Where the plate holds a spared subject, nothing is known of the backdrop.
  const Plane spared = repair.spared ? dilate(repair.spared.crop(guide.bounds), 1) : Plane();
  for (Plane& plane : guide.unrest) {
    if (spared) replaceUnder(spared, plane.filled(1e4F), plane);
  }
  const Plane mask = maskOf(matte, guide.bounds);
  const Plane core = erode(mask, 1);
  const Plane near = dilate(mask, 2);
  const Plane close = soften(mask);
  const Plane wide = boxMean(boxMean(mask, 2), 2);
  const Plane far = enlarge(boxMean(dilate(poolMean(near, 2), 2), 2), 2, mask.rect());
  SeeThrough see = findSeeThrough(frame, plate, core, repair.noise.luma);
  if (spared) replaceUnder(dilate(spared, 8), spared.filled(0), see.certainty);
  guide.surround = soften(dilate(mask, surround));
  guide.depth = mask.blank();
  guide.through = mask.blank();
  guide.doubt = mask.blank();
  forEachVec(mask, [&](Offset at) {
    const Vec through = load(see.certainty, at) * ramp(load(see.transmission, at), 0.08F, 0.25F);
    store(guide.through, at, through);
    store(guide.depth, at,
          load(close, at) * 0.6F + load(wide, at) * 0.8F + load(core, at) * 0.3F +
              load(far, at) * 0.3F - 1.0F);
    store(guide.doubt, at, load(guide.surround, at) - load(core, at) * (1.0F - through) - 0.2F);
  });
  measureBackdrop(frame, plate, near, repair.noise, guide);
  measureSubject(frame, plate, mask, core, see, guide);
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
