#include "refine/subject.h"

#include "image/filters.h"
#include "image/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "refine/subject.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// The alphas between which a pixel turns from a mix into the subject's own colour.
constexpr float kMixedBelow = 0.9F;
constexpr float kPureAbove = 1.05F;
/// A squared distance from the line of mixes, over its squared length, that rules one out. It
/// allows for chroma that has bled.
constexpr float kOffTheLine = 0.1F;
/// A squared contrast with the plate at which a pixel counts for half.
constexpr float kDistinct = 900;
/// A difference in chroma that tells subject from backdrop.
constexpr float kOtherHue = 10;
/// The share of its insideness that a pixel loses for looking like a mix.
constexpr float kMixShallows = 0.6F;
/// With this much of the plate showing nearby, a mix may be anywhere.
constexpr float kFaintlyThrough = 0.3F;
/// The share of the measured covariance that is kept, as some of it is mixing.
constexpr float kSpreadTrusted = 0.45F;

/// Near 0 where a pixel is well explained as the colour from deep inside mixed with the backdrop.
/// A matte made from differences is too generous, and takes in thin hair.
Plane findPure(const WorkingCrop& in) {
  const Plane deep = erode(in.core, 3);
  Planes<4> sums = halvedTerms(in.mask, [&](Offset at) {
    const Vec contrast = squaredNorm(load(in.frame, at) - load(in.plate, at));
    const Vec weight = (load(deep, at) + load(in.core, at) * 0.02F + load(in.mask, at) * 0.002F) *
                           square(1.0F - load(in.through, at) * 0.97F) * (contrast + 100.0F) +
                       1e-6F;
    const Vec3 weighted = load(in.frame, at) * weight;
    return std::array<Vec, 4>{weighted.y, weighted.b, weighted.r, weight};
  });
  spread(sums, 1.0F);
  Colour inner = planesLike<3>(sums[0]);
  forEachVec(sums[0], [&](Offset at) {
    store(
        inner, at,
        Vec3{load(sums[0], at), load(sums[1], at), load(sums[2], at)} * (1.0F / load(sums[3], at)));
  });
  for (Plane& plane : inner) plane = doubled(plane);
  Plane pure = in.mask.blank();
  Plane claimed = in.mask.blank();
  forEachVec(in.mask, [&](Offset at) {
    const Vec3 behind = load(in.backdrop, at);
    const auto stretched = [](const Vec3& colour) {
      return Vec3{colour.y, colour.b * 2.0F, colour.r * 2.0F};
    };
    const Vec3 towards = stretched(load(inner, at) - behind);
    const Vec3 seen = stretched(load(in.frame, at) - behind);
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
    store(claimed, at, mixed * unit(1.0F - alpha) * load(in.core, at));
  });
  // Skin lies between a white coat and a wooden floor too, but it hides the grain.
  const Plane overclaimed = findOverclaimed(in.see, claimed, in.core);
  forEachVec(pure,
             [&](Offset at) { store(pure, at, mix(load(pure, at), 1.0F, load(overclaimed, at))); });
  return pure;
}

void measureColour(const WorkingCrop& in, const Plane& pure, Priors& priors) {
  constexpr float kMiddle = 100;
  Planes<10> sums = halvedTerms(in.mask, [&](Offset at) {
    const Vec3 seen = load(in.frame, at);
    const Vec3 behind = load(in.backdrop, at);
    const Vec through = load(in.through, at);
    const Vec contrast = squaredNorm(seen - behind);
    // Thin parts have no core. Their pixels least like the plate are the least mixed with it.
    const Vec distinct = contrast / (contrast + kDistinct);
    const Vec solid = (load(in.core, at) * (distinct + 0.1F) +
                       load(in.mask, at) * (distinct * distinct * 0.1F + 1e-5F)) *
                          square(1.0F - through * 0.97F) * square(square(load(pure, at))) +
                      1e-9F;

    const Vec transmission = min(load(in.see.transmission, at), 0.8F);
    const Vec veiled = load(in.core, at) * square(load(in.see.certainty, at)) *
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
  priors.subject = planesLike<3>(sums[0]);
  priors.covariance = planesLike<6>(sums[0]);
  forEachVec(sums[0], [&](Offset at) {
    const Vec share = 1.0F / load(sums[0], at);
    const auto mean = [&](int i) { return load(sums[i], at) * share; };
    const Vec3 centred{mean(1), mean(2), mean(3)};
    const Vec3 colour{centred.y + kMiddle, centred.b, centred.r};
    const Sym3 covariance =
        Sym3{mean(4), mean(5), mean(6), mean(7), mean(8), mean(9)} + outer(centred) * -1.0F;
    store(priors.subject, at, colour);
    // Shrinking has averaged some variety away, most of it shading.
    store(priors.covariance, at,
          withDiagonal(covariance * kSpreadTrusted + outer(colour) * squared(0.1F), 16.0F, 1.6F));
  });
}

void measureSubjectKernel(const WorkingCrop& in, Priors& priors) {
  const Plane pure = findPure(in);
  measureColour(in, pure, priors);

  // Deep in a subject of the backdrop's hue, a fleck of the backdrop's colour is its own.
  const Plane inner = erode(poolMean(in.core, 2), 3);
  Plane ownFlecks = boxMean(inner, 1);
  priors.deep = boxMean(erode(inner, 1), 1);
  const Plane through = dilate(priors.through, 3);
  forEachVec(ownFlecks, [&](Offset at) {
    store(priors.deep, at, load(priors.deep, at) * ramp(load(through, at), kFaintlyThrough, 0));
    const Vec3 apart = load(priors.subject, at) - load(in.halfPlate, at);
    store(ownFlecks, at,
          load(ownFlecks, at) * (1.0F - load(priors.through, at)) *
              ramp(square(apart.b) + square(apart.r), squared(kOtherHue), 36));
  });
  ownFlecks = doubled(ownFlecks);
  forEachVec(pure, [&](Offset at) {
    const Vec insideness = load(priors.insideness, at);
    store(priors.insideness, at,
          insideness - max(insideness, 0.0F) * (1.0F - load(pure, at)) * kMixShallows +
              load(ownFlecks, at));
  });
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(measureSubjectKernel);
void measureSubject(const WorkingCrop& crop, Priors& priors) {
  HWY_DYNAMIC_DISPATCH(measureSubjectKernel)(crop, priors);
}

}  // namespace platematte
#endif
