#include "edges/see_through.h"

#include "image/filters.h"
#include "image/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "edges/see_through.cpp"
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

SeeThrough findSeeThroughKernel(const Colour& frame, const Colour& plate, const Plane& inside,
                                float noise) {
  // Of white noise, this much is left in the detail.
  const float detailNoise = 0.11F * noise / 2;
  const Planes<2> soft{soften(frame[0]), soften(plate[0])};
  const Planes<2> mean{boxMean(frame[0], 2), boxMean(plate[0], 2)};
  Planes<3> near = planesLike<3>(inside);
  Planes<3> within = planesLike<3>(inside);
  Plane say = inside.blank();
  const Offset stride = inside.stride();
  const float sayFloor = 30.0F + 4 * noise, wideFloor = 4.0F + 8 * detailNoise;
  forEachVec(inside, [&](Offset at) {
    // Each pixel has about the same say, so that one edge that lines up by chance proves nothing.
    const auto finest = [&](const Colour& layer) {
      return load(layer, at) - (load(layer, at - 1) + load(layer, at + 1) +
                                load(layer, at - stride) + load(layer, at + stride)) *
                                   0.25F;
    };
    const Vec3 f = finest(frame);
    const Vec3 p = finest(plate);
    store(near, at,
          Vec3{squaredNorm(f), squaredNorm(p), dot(f, p)} *
              (1.0F / (squaredNorm(f) + squaredNorm(p) + sayFloor)));

    const Vec a = load(soft[0], at) - load(mean[0], at);
    const Vec b = load(soft[1], at) - load(mean[1], at);
    const Vec share = load(inside, at) / (a * a + b * b + wideFloor);
    store(within, at, Vec3{a * a, b * b, a * b} * share);
    store(say, at, share);
  });
  // Small windows find gaps and tufts. A dense veil over faint texture takes large ones.
  for (Plane& plane : near) plane = boxMean(boxMean(plane, 2), 1);
  const auto widely = [](const Plane& plane) {
    return enlarge(boxMean(boxMean(poolMean(plane, 4), 1), 1), 4, plane.rect());
  };
  for (Plane& plane : within) plane = widely(plane);
  say = widely(say);

  SeeThrough result{inside.blank(), inside.blank()};
  forEachVec(inside, [&](Offset at) {
    const auto [nearSlope, nearFit] = regress(load(near, at), 0.0F, 0.01F);
    const auto [wideSlope, wideFit] =
        regress(load(within, at), load(say, at) * detailNoise, 0.002F);
    const Vec wide = ramp(wideFit, kWideChance, kWideProof);
    store(result.transmission, at, mix(nearSlope, wideSlope, wide));
    store(result.certainty, at, max(ramp(nearFit, kNearChance, kNearProof), wide));
  });
  return result;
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

}  // namespace platematte
#endif
