#include "plate/upkeep.h"

#include "image/filters.h"
#include "image/resample.h"
#include "plate/cells.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "plate/upkeep.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// Pixels round the matte from which nothing is learned.
constexpr int kSubjectMargin = 3;
/// The share of learning that is held back beside a subject.
constexpr float kHeldBeside = 0.9F;
/// A pixel is beside a subject if this share of its wide surroundings is one.
constexpr float kBeside = 0.05F;
/// One frame raises a variance as if it were at most this many times as large.
constexpr float kMostSurprise = 9;

Plane teachableKernel(const Repair& repair, const Plane& matte, int margin) {
  Plane free = repair.mean[0].filled(0);
  free.fill(repair.covered, 1);
  if (matte) {
    const Plane near = dilate(matte, margin);
    forEachVec(free, [&](Offset at) {
      store(free, at, load(free, at) * ramp(load(near, at), 0.5F, 0.2F));
    });
  }
  if (repair.spared) replaceUnder(repair.spared, free.filled(0), free);
  free.extendMargins();
  return free;
}

void followKernel(const Lesson& lesson, float meanRate, float varianceRate, Colour& mean,
                  Planes<2>& variance) {
  const Repair& repair = lesson.repair;
  const Plane free = teachableKernel(repair, lesson.matte, kSubjectMargin);
  const Plane beside = lesson.matte ? enlarge(boxMean(boxMean(poolMean(lesson.matte, kCell), 3), 2),
                                              kCell, free.rect())
                                    : Plane();
  const float meanShare = meanRate / std::max(repair.light.gain, 0.25F);
  // Only the change is warped back, so that the stored plate is never blurred by resampling.
  const bool moved = repair.map != Affine{};
  Planes<5> changes = moved ? planesLike<5>(free) : Planes<5>();
  const std::array<Plane*, 5> stored{&mean[0], &mean[1], &mean[2], &variance[0], &variance[1]};
  const auto add = [&](int i, Offset at, Vec change) {
    const Vec sum = load(*stored[i], at) + change;
    store(*stored[i], at, i < 3 ? clamp(sum, -250.0F, 700.0F) : max(sum, 1e-3F));
  };
  forEachVec(free, [&](Offset at) {
    const Vec3 miss = load(lesson.frame, at) - load(repair.mean, at);
    // Beside a subject, a change may be a part of it that was missed. If darker, it is its shadow.
    const Vec held =
        beside ? ramp(load(beside, at), 0, kBeside) * mix(kHeldBeside, 1.0F, ramp(miss.y, 0, -3))
               : 0.0F;
    const Vec share = load(free, at) * (1.0F - held);
    const auto towards = [&](int i, Vec squares, float least) {
      // One kMostSurprise counts for little, so that a subject which was missed leaves no blind
      // spot.
      const Vec known = max(load(repair.variance[i], at), 0.0F);
      return (min(squares, (known + least) * kMostSurprise) - known) * varianceRate;
    };
    const std::array<Vec, 5> wanted{
        miss.y * meanShare, miss.b * meanShare, miss.r * meanShare,
        towards(0, square(miss.y), repair.noise.luma + 9),
        towards(1, (square(miss.b) + square(miss.r)) * 0.5F, repair.noise.chroma + 2)};
#pragma GCC unroll 5
    for (int i = 0; i < 5; ++i) {
      const Vec change = wanted[i];
      if (moved) {
        store(changes[i], at, change * share);
      } else {
        add(i, at, change * share);
      }
    }
  });
  for (int i = 0; moved && i < 5; ++i) {
    changes[i].extendMargins();
    const Plane change = warp(changes[i], repair.map.inverse());
    forEachVec(change, [&](Offset at) { add(i, at, load(change, at)); });
  }
}

Plane burntOutKernel(const Plane& luma) {
  Plane result = luma.blank();
  // Upkeep takes a pixel past the limit once it has seen how bright it really is.
  forEachVec(luma, [&](Offset at) { store(result, at, ramp(abs(load(luma, at) - 253.0F), 9, 5)); });
  return result;
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(teachableKernel);
Plane teachable(const Repair& repair, const Plane& matte, int margin) {
  return HWY_DYNAMIC_DISPATCH(teachableKernel)(repair, matte, margin);
}

HWY_EXPORT(followKernel);
void followSlowChange(const Lesson& lesson, float meanRate, float varianceRate, Colour& mean,
                      Planes<2>& variance) {
  HWY_DYNAMIC_DISPATCH(followKernel)(lesson, meanRate, varianceRate, mean, variance);
}

HWY_EXPORT(burntOutKernel);
Plane burntOut(const Plane& luma) { return HWY_DYNAMIC_DISPATCH(burntOutKernel)(luma); }

}  // namespace platematte
#endif
