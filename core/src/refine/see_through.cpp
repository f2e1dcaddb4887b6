#include "refine/see_through.h"

#include "image/filters.h"
#include "image/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "refine/see_through.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// Correlations that chance gives, and that leave no doubt, in small and in large windows.
constexpr float kNearChance = 0.4F;
constexpr float kNearProof = 0.75F;
constexpr float kWideChance = 0.55F;
constexpr float kWideProof = 0.75F;

/// The slope of the frame's detail against the plate's, and their correlation, from the mean
/// products of the two and the part of each square that is only noise.
HWY_INLINE std::pair<Vec, Vec> regress(const Vec3& products, Vec noise, float floor) {
  const Vec frame = max(products.y - noise, products.y * 0.3F);
  const Vec plate = max(products.b - noise, products.b * 0.5F);
  return {unit(products.r / (plate + 1e-5F)), products.r / sqrt((frame + floor) * (plate + floor))};
}

/// Means over wide windows, at half the plane's size.
Plane widely(const Plane& plane) { return boxMean(boxMean(poolMean(plane, 2), 1), 1); }

/// Small windows find gaps and tufts. Returns the slope and the certainty, at half the size.
Planes<2> lookClosely(const Colour& frame, const Colour& plate, float noise) {
  const Offset stride = frame[0].stride();
  const float floor = 30.0F + 4 * noise;
  Planes<3> sums = halvedTerms(frame[0], [&, stride, floor](Offset at) {
    const auto finest = [&](const Colour& layer) {
      return load(layer, at) - (load(layer, at - 1) + load(layer, at + 1) +
                                load(layer, at - stride) + load(layer, at + stride)) *
                                   0.25F;
    };
    const Vec3 f = finest(frame);
    const Vec3 p = finest(plate);
    // Each pixel has about the same say, so that one edge that lines up by chance proves nothing.
    const Vec say = roughInverse(squaredNorm(f) + squaredNorm(p) + floor);
    return std::array<Vec, 3>{squaredNorm(f) * say, squaredNorm(p) * say, dot(f, p) * say};
  });
  for (Plane& plane : sums) plane = soften(plane);
  forEachVec(sums[0], [&](Offset at) {
    const auto [slope, fit] = regress(load(sums, at), 0.0F, 0.01F);
    store(sums[0], at, slope);
    store(sums[1], at, ramp(fit, kNearChance, kNearProof));
  });
  return {std::move(sums[0]), std::move(sums[1])};
}

/// A dense veil over faint texture takes large windows. Returns the slope, the certainty and the
/// slope's ceiling, at a quarter of the size.
Planes<3> lookWidely(const Plane& frame, const Plane& plate, const Plane& inside, float noise) {
  // Of white noise, this much is left in the detail.
  const float detailNoise = 0.11F * noise / 2;
  const float floor = 4.0F + 8 * detailNoise;
  const Planes<2> soft{soften(frame), soften(plate)};
  const Planes<2> mean{boxMean(frame, 2), boxMean(plate, 2)};
  Planes<4> sums = halvedTerms(inside, [&, floor](Offset at) {
    const Vec f = load(soft[0], at) - load(mean[0], at);
    const Vec p = load(soft[1], at) - load(mean[1], at);
    const Vec say = load(inside, at) * roughInverse(f * f + p * p + floor);
    return std::array<Vec, 4>{f * f * say, p * p * say, f * p * say, say};
  });
  for (Plane& plane : sums) plane = widely(plane);
  Planes<3> result = planesLike<3>(sums[0]);
  forEachVec(sums[0], [&](Offset at) {
    constexpr float kLeast = 0.002F;
    const Vec3 products{load(sums[0], at), load(sums[1], at), load(sums[2], at)};
    const Vec onlyNoise = load(sums[3], at) * detailNoise;
    const auto [slope, fit] = regress(products, onlyNoise, kLeast);
    // A window has about a hundred independent pixels.
    const Vec error = sqrt((products.y + kLeast) / max(products.b - onlyNoise, 1e-5F)) * 0.1F;
    store(result, at, Vec3{slope, ramp(fit, kWideChance, kWideProof), slope + error});
  });
  return result;
}

SeeThrough findSeeThroughKernel(const Colour& frame, const Colour& plate, const Plane& inside,
                                float noise) {
  Planes<2> near = lookClosely(frame, plate, noise);
  Planes<3> wide = lookWidely(frame[0], plate[0], inside, noise);
  const Plane slope = doubled(wide[0]);
  const Plane certainty = doubled(wide[1]);
  forEachVec(slope, [&](Offset at) {
    store(near[0], at, mix(load(near[0], at), load(slope, at), load(certainty, at)));
    store(near[1], at, max(load(near[1], at), load(certainty, at)));
  });
  return {doubled(near[0]), doubled(near[1]), std::move(wide[2])};
}

Plane findOverclaimedKernel(const SeeThrough& see, const Plane& claimed, const Plane& inside) {
  Plane result = widely(poolMean(claimed, 2));
  const Plane cover = widely(poolMean(inside, 2));
  forEachVec(result, [&](Offset at) {
    const Vec excess = load(result, at) / (load(cover, at) + 0.05F) - load(see.ceiling, at);
    store(result, at, ramp(excess, 0.03F, 0.18F));
  });
  return enlarge(result, 4, inside.rect());
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(findSeeThroughKernel);
SeeThrough findSeeThrough(const Colour& frame, const Colour& plate, const Plane& inside,
                          float noise) {
  return HWY_DYNAMIC_DISPATCH(findSeeThroughKernel)(frame, plate, inside, noise);
}

HWY_EXPORT(findOverclaimedKernel);
Plane findOverclaimed(const SeeThrough& see, const Plane& claimed, const Plane& inside) {
  return HWY_DYNAMIC_DISPATCH(findOverclaimedKernel)(see, claimed, inside);
}

}  // namespace platematte
#endif
