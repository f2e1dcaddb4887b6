// training/enlarge.py fits the same slopes.
#include "refine/local_model.h"

#include "agents/colours.h"
#include "image/filters.h"
#include "image/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "refine/local_model.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

#include "plate/known-inl.h"
#include "refine/snap-inl.h"

/// Regresses the steps of alpha to the four neighbours on those of the colour. Where they say
/// little, as inside even hair, the stiffness holds the slopes to those that were expected.
HWY_INLINE Vec3 slopesAt(const LocalModel& model, Offset at, const Vec3& expected,
                         float stiffness) {
  const Offset down = model.alpha.stride();
  Sym3 scatter{stiffness, 0.0F, 0.0F, stiffness, 0.0F, stiffness};
  Vec3 pull = expected * stiffness;
#pragma GCC unroll 4
  for (const Offset other : {at - 1, at + 1, at - down, at + down}) {
    const Vec3 step = load(model.frame, other) - load(model.frame, at) -
                      (load(model.plate, other) - load(model.plate, at)) * load(model.through, at);
    scatter = scatter + outer(step);
    pull = pull + step * (load(model.alpha, other) - load(model.alpha, at));
  }
  return invert(scatter, stiffness).matrix * pull;
}

void fitSlopes(const Problem& problem, LocalModel& model) {
  const Rect& bounds = model.bounds;
  const Couplings& couplings = problem.couplings;
  const auto inPicture = [&](int x, int y) {
    return (bounds.top + y) * problem.estimate.stride() + bounds.left + x;
  };
  model.through = model.alpha.blank();
  forEachPlace(model.alpha.rect(), model.alpha, [&](Offset at, int x, int y) {
    const Vec alpha = snapped(load(model.alpha, at));
    const Vec known = knownAt(problem.plate(), inPicture(x, y), bounds.left + x, bounds.top + y);
    store(model.alpha, at, alpha);
    store(model.through, at, (1.0F - alpha) * known);
  });
  model.alpha.extendMargins(1);
  for (Plane& plane : model.slopes) plane = model.alpha.filled(0);
  model.shading = model.alpha.filled(0);
  problem.active.forEach([&](const Rect& run) {
    const Rect part = run.within(bounds).moved(-bounds.left, -bounds.top);
    forEachPlace(part, model.alpha, [&](Offset at, int x, int y) {
      Vec3 expected{0.0F, 0.0F, 0.0F};
      if (couplings.shading) {
        expected = load(couplings.slopes, inPicture(x, y));
        store(model.shading, at, load(couplings.shading, inPicture(x, y)));
      }
      store(model.slopes, at, slopesAt(model, at, expected, problem.tuning.stiffness));
    });
  });
}

/// The mean of (I − (1 − α) B) / α, with most weight on the pixels that are least mixed.
Colour findSubject(const LocalModel& model) {
  Planes<4> sums = halvedTerms(model.alpha, [&](Offset at) {
    const Vec alpha = load(model.alpha, at);
    const Vec behind = load(model.through, at) * (load(model.shading, at) + 1.0F);
    const Vec weight = square(square(square(alpha))) + square(alpha) * 0.01F;
    const Vec3 own = (load(model.frame, at) - load(model.plate, at) * behind) * weight;
    return std::array<Vec, 4>{own.y, own.b, own.r,
                              (1.0F - load(model.through, at)) * weight + 1e-12F};
  });
  meanNearby(sums);
  return {doubled(sums[0]), doubled(sums[1]), doubled(sums[2])};
}

LocalModel fitLocalModelKernel(const Problem& problem, const Plane& matte, int reach) {
  const Rect bounds = Region::around(matte, kNoiseInAlpha, reach + 1).bounds();
  if (bounds.empty()) return {};
  LocalModel model{.bounds = bounds,
                   .alpha = matte.crop(bounds),
                   .frame = cropOf(problem.frame(), bounds),
                   .plate = cropOf(problem.plate().mean, bounds)};
  model.noise = problem.plate().noise.chroma;
  if (const Plane& spared = problem.plate().spared) model.unknown = dilate(spared.crop(bounds), 1);
  fitSlopes(problem, model);
  model.subject = findSubject(model);
  model.surround = dilate(model.alpha, reach);
  return model;
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(fitLocalModelKernel);
LocalModel fitLocalModel(const Problem& problem, const Plane& matte, int reach) {
  return HWY_DYNAMIC_DISPATCH(fitLocalModelKernel)(problem, matte, reach);
}

}  // namespace platematte
#endif
