#include "plate/residual.h"

#include "image/filters.h"
#include "image/resample.h"
#include "plate/cells.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "plate/residual.cpp"
#include <hwy/foreach_target.h>

#include "image/magnify-inl.h"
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
/// One frame raises a variance as if it were at most this many times as large, so that a subject
/// which was missed leaves no blind spot.
constexpr float kMostSurprise = 9;
/// The same within the matte, where variance grows only if one step in this many crosses the plate.
constexpr float kMostCrossingSurprise = 4;
/// The share of a disproved residual that goes in one step. More would overshoot, as feedback lags.
constexpr float kRevertRate = 0.3F;
/// Squared levels by which even a clean picture differs from its plate.
constexpr Noise kNoiseFloor{9, 2};

/// 1 where the frame shows the backdrop, and 0 on and near the subject.
Plane backdropOf(const Feedback& feedback) {
  const Repair& repair = feedback.repair;
  Plane free = feedback.matte ? dilate(feedback.matte, kSubjectMargin) : repair.mean[0].filled(0);
  forEachVec(free, [&](Offset at) {
    const Vec known = repair.spared ? 1.0F - unit(load(repair.spared, at)) : 1.0F;
    store(free, at, known * ramp(load(free, at), 0.5F, kFaintMatte));
  });
  return free;
}

void learnKernel(Residual& residual, const Feedback& feedback, float meanRate, float varianceRate) {
  const Repair& repair = feedback.repair;
  const Plane free = backdropOf(feedback);
  const Plane beside =
      feedback.matte
          ? enlarge(boxMean(boxMean(poolMean(feedback.matte, kCell), 3), 2), kCell, free.rect())
          : Plane();
  const Noise least{repair.noise.luma + kNoiseFloor.luma, repair.noise.chroma + kNoiseFloor.chroma};
  const float unlit = 1 / repair.correction.residualGain;

  const Colour& before = *residual.mean;
  Colour mean = planesLike<3>(free);
  const auto add = [&](int i, Offset at, Vec change) {
    if (i < 3) {
      store(mean[i], at, flushTiny(clamp(load(before[i], at) + change, -1e3F, 1e3F)));
    } else {
      Plane& variance = residual.variance[i - 3];
      store(variance, at, max(load(variance, at) + change, 1e-3F));
    }
  };
  // Only the change is warped back, so that what is stored is never blurred by resampling.
  const bool moved = !repair.correction.placement.identity();
  Planes<5> changes = moved ? planesLike<5>(free) : Planes<5>();
  forEachVec(free, [&](Offset at) {
    const Vec3 error = load(feedback.frame, at) - load(repair.mean, at);
    const Vec3 unaided = load(feedback.frame, at) - load(*repair.relit, at);
    // Beside a subject, a change may be a part of it that was missed. If darker, it is its shadow.
    const Vec held =
        beside ? ramp(load(beside, at), 0, kBeside) * mix(kHeldBeside, 1.0F, ramp(error.y, 0, -3))
               : 0.0F;
    const Vec share = load(free, at) * (1.0F - held);
    const Vec luma = max(load(repair.variance[0], at), 0.0F);
    const Vec chroma = max(load(repair.variance[1], at), 0.0F);

    // Where the frame is back at the reference, the residual was wrong, whatever the matte says.
    const Vec disproved = ramp(squaredNorm(error) * roughInverse(luma + least.luma), 4, 9) *
                          ramp(squaredNorm(unaided), 3 * least.luma, least.luma);
    const Vec3 step = error * (max(share * meanRate, disproved * kRevertRate) * unlit);

    // Water keeps crossing the plate's colour, where a subject stays to one side of it. So
    // unrest that was taken for a subject is still learned.
    const Vec3 last = load(residual.lastError, at);
    store(residual.lastError, at, error);
    const Vec stirring = (1.0F - share) * ramp(squaredNorm(error - last), 0, 9 * least.luma);
    const auto towards = [&](Vec known, float noise, Vec squares, Vec product) {
      const Vec seen = min(squares, (known + noise) * kMostSurprise);
      const Vec crossing = clamp(-product, 0.0F, known + noise) * kMostCrossingSurprise;
      return ((seen - known) * share + (crossing - known) * stirring) * varianceRate;
    };
    const std::array<Vec, 5> wanted{
        step.y, step.b, step.r, towards(luma, least.luma, square(error.y), error.y * last.y),
        towards(chroma, least.chroma, (square(error.b) + square(error.r)) * 0.5F,
                (error.b * last.b + error.r * last.r) * 0.5F)};
#pragma GCC unroll 5
    for (int i = 0; i < 5; ++i) {
      if (moved) {
        store(changes[i], at, wanted[i]);
      } else {
        add(i, at, wanted[i]);
      }
    }
  });
  const Placement back = repair.correction.placement.inverse();
  // What is out of view gets no answer to a change, and would add it up without end.
  Plane inView = moved ? free.filled(0) : Plane();
  if (moved) inView.fill(back.map.covered(free.size(), free.size()), 1);
  for (int i = 0; moved && i < 5; ++i) {
    changes[i].extendMargins();
    const Plane change = place(changes[i], back);
    forEachVec(change, [&](Offset at) { add(i, at, load(change, at) * load(inView, at)); });
  }
  for (Plane& plane : mean) plane.extendMargins();
  for (Plane& plane : residual.variance) plane.extendMargins();
  residual.mean = std::make_shared<Colour>(std::move(mean));
}

Colour addScaledKernel(const Colour& a, const Colour& b, float gain) {
  Colour sum = planesLike<3>(a[0]);
  forEachVec(a[0], [&](Offset at) { store(sum, at, load(a, at) + load(b, at) * gain); });
  for (Plane& plane : sum) plane.extendMargins();
  return sum;
}

void addEnlargedKernel(const Colour& small, float gain, int factor, const Rect& rect,
                       Colour& large) {
  forEachMagnified(small[0], factor, rect.corner(), large[0], large[0].rect(),
                   [&, gain](Offset at, const Magnifier& in) {
                     store(large, at, load(large, at) + in.linear(small) * gain);
                   });
}

Plane cellEnergyKernel(const Colour& colour) {
  Plane squares = colour[0].blank();
  forEachVec(squares, [&](Offset at) { store(squares, at, squaredNorm(load(colour, at))); });
  return poolMean(squares, kCell);
}

Plane agreeingKernel(const Plane& frame, const Plane& plate, float noise) {
  Plane squares = frame.blank();
  forEachVec(frame,
             [&](Offset at) { store(squares, at, square(load(frame, at) - load(plate, at))); });
  Plane result = boxMean(squares, 2);
  const float usual = noise + kNoiseFloor.luma;
  forEachVec(frame,
             [&](Offset at) { store(result, at, ramp(load(result, at), 4 * usual, 2 * usual)); });
  return result;
}

Plane unclippedKernel(const Colour& frame, const Colour& reference, const Colour& relit) {
  // Levels of a primary that noise and relighting explain, and pixels that are worth a patch.
  constexpr float kTolerance = 14;
  constexpr float kLeastArea = 16;
  const auto excessAt = [&](Offset at) {
    return transform(kToRgb, load(frame, at) - load(relit, at));
  };
  const auto darker = [](const Vec3& by) { return min(min(by.y, by.b), by.r) < -kTolerance; };
  Plane mask = frame[0].blank();
  const float area = sumOver(mask.rect(), mask, [&](Offset at) {
    const Vec3 known = transform(kToRgb, load(reference, at));
    const Vec3 excess = excessAt(at);
    Vec burnt = 0.0F;
    Vec plain = 0.0F;
    const auto add = [&](Vec level, Vec by) {
      const Mask clips = abs(level - 254.0F) < 8.0F;
      burnt = max(burnt, select(clips, by, 0.0F));
      plain = max(plain, select(clips, 0.0F, by));
    };
    add(known.y, excess.y);
    add(known.b, excess.b);
    add(known.r, excess.r);
    const Vec found =
        select(darker(excess), 0.0F,
               select(min(burnt - kTolerance, kTolerance - plain) > 0.0F, 1.0F, 0.0F));
    store(mask, at, found);
    return found;
  });
  if (area < kLeastArea) return {};
  // A pixel on the rim is a mean of some that clipped and some that did not.
  mask = dilate(mask, 2);
  forEachVec(mask, [&](Offset at) {
    store(mask, at, select(darker(excessAt(at)), 0.0F, load(mask, at)));
  });
  return mask;
}

Plane burntOutKernel(const Plane& luma, const Plane& residual) {
  Plane result = luma.blank();
  forEachVec(luma, [&](Offset at) {
    store(result, at, ramp(abs(load(luma, at) + load(residual, at) - 253.0F), 9, 5));
  });
  return result;
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

Residual::Residual(const Plane& model)
    : mean(std::make_shared<Colour>(Colour{model.filled(0), model.filled(0), model.filled(0)})),
      variance{model.filled(0), model.filled(0)},
      lastError(copyOf(*mean)) {}

HWY_EXPORT(learnKernel);
void Residual::learn(const Feedback& feedback, float meanRate, float varianceRate) {
  HWY_DYNAMIC_DISPATCH(learnKernel)(*this, feedback, meanRate, varianceRate);
}

HWY_EXPORT(addScaledKernel);
Colour addScaled(const Colour& a, const Colour& b, float gain) {
  return HWY_DYNAMIC_DISPATCH(addScaledKernel)(a, b, gain);
}

HWY_EXPORT(addEnlargedKernel);
void addEnlarged(const Colour& small, float gain, int factor, const Rect& rect, Colour& large) {
  HWY_DYNAMIC_DISPATCH(addEnlargedKernel)(small, gain, factor, rect, large);
}

HWY_EXPORT(cellEnergyKernel);
Plane cellEnergy(const Colour& colour) { return HWY_DYNAMIC_DISPATCH(cellEnergyKernel)(colour); }

HWY_EXPORT(agreeingKernel);
Plane agreeing(const Plane& frame, const Plane& plate, float noise) {
  return HWY_DYNAMIC_DISPATCH(agreeingKernel)(frame, plate, noise);
}

HWY_EXPORT(unclippedKernel);
Plane unclipped(const Colour& frame, const Colour& reference, const Colour& relit) {
  return HWY_DYNAMIC_DISPATCH(unclippedKernel)(frame, reference, relit);
}

HWY_EXPORT(burntOutKernel);
Plane burntOut(const Plane& luma, const Plane& residual) {
  return HWY_DYNAMIC_DISPATCH(burntOutKernel)(luma, residual);
}

}  // namespace platematte
#endif
