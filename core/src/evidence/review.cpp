#include "evidence/review.h"

#include "evidence/changes.h"
#include "evidence/foliage.h"
#include "image/filters.h"
#include "image/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "evidence/review.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

#include "evidence/noise-inl.h"
#include "evidence/shadow-inl.h"
#include "plate/known-inl.h"

/// The evidence adds log odds from this vote on, at this rate, and within these bounds. They are
/// lopsided, as a match with the plate may be camouflage.
constexpr float kEvenEvidence = 0.55F;
constexpr float kOddsPerEvidence = 6;
constexpr float kMostAgainst = -1.5F;
constexpr float kMostFor = 3.6F;
/// Squared deviations of chroma from the plate, in any light, that start to count and that settle
/// it.
constexpr float kUnlike = 80;
constexpr float kUtterlyUnlike = 2 * kUnlike;
/// A shadow's tint is bounded, unlike noise, and so needs fewer deviations.
constexpr float kTintShare = 0.3F;
/// A pixel may be a chink if its squared distance from the plate is below this share of a
/// neighbour's, and below this many variances.
constexpr float kChink = 0.2F;
constexpr float kChinkVariances = 100;
/// The correlations with the plate's texture that chance gives, and that leave no doubt.
constexpr float kChance = 0.55F;
constexpr float kProof = 0.75F;

/// The network doubts what is broad and flat, as it sees no outline from there.
void addEvidence(const Proposal& evidence, Proposal& vote) {
  forEachBand(evidence.support.bounds().joined(vote.support.bounds()), [&](const Rect& band) {
    forEachVec(band, vote.matte, [&](Offset at) {
      const Vec own = evidence.matte ? load(evidence.matte, at) : 0.0F;
      const Vec odds = clamp((own - kEvenEvidence) * kOddsPerEvidence, kMostAgainst, kMostFor);
      const Vec presence = clamp(load(vote.odds[0], at) + odds, -kMostOdds, kMostOdds);
      store(vote.odds[0], at, presence);
      store(vote.matte, at, presence * (1 / kOddsPerVote) + 0.5F);
      store(vote.odds[1], at, clamp(load(vote.odds[1], at) + odds, -kMostOdds, kMostOdds));
    });
  });
}

void insistOnUnlike(const AgentInput& input, float tolerance, Plane& vote) {
  const PlateView& view = *input.now.plate;
  Plane unlike = input.changed.fencedLike(vote);
  const double found = input.changed.sum([&](const Rect& run) {
    Vec total = 0.0F;
    forEachPlace(run, vote, [&](Offset at, int x, int y) {
      const Vec3 colour = load(*input.now.frame, at);
      const Vec3 plate = load(view.mean, at);
      const Vec gain = (colour.y + 4.0F) * roughInverse(max(plate.y, 0.0F) + 4.0F);
      const Vec shade = clamp(gain, kDeepestShadow, 2.0F);
      const Vec chromaGain = min(shadowChromaGain(colour, plate, shade), 2.0F);
      const Vec miss =
          square(colour.b - plate.b * chromaGain) + square(colour.r - plate.r * chromaGain);
      const Vec allowed =
          varianceAt(view, at).chroma * tolerance + shadowTint(plate, shade) * kTintShare;
      Vec sure = ramp(miss * roughInverse(allowed), kUnlike, kUtterlyUnlike);
      if (view.clipped) sure = sure * (1.0F - load(view.clipped, at));
      sure = sure * knownAt(view, at, x, y);
      store(unlike, at, sure);
      total += select(load(vote, at) < 0.5F, sure, 0.0F);
    });
    return sumOfLanes(total);
  });
  if (found == 0) return;
  input.changed.forEach([&](const Rect& run) {
    forEachVec(run, vote, [&](Offset at) {
      // An edge of the scene that is out of place is narrower than a window.
      Vec sure = 1.0F;
      forWindow(at, vote.stride(), [&](Offset other) { sure = min(sure, load(unlike, other)); });
      store(vote, at, mix(load(vote, at), max(load(vote, at), 1.0F), sure));
    });
  });
}

/// A gap between fingers or leaves is too narrow for the segmentation network.
void findChinks(const AgentInput& input, Proposal& vote) {
  const PlateView& view = *input.now.plate;
  Plane distance = vote.support.fencedLike(vote.matte);
  vote.support.forEach([&](const Rect& run) {
    forEachVec(run, distance, [&](Offset at) {
      store(distance, at, squaredNorm(load(*input.now.frame, at) - load(view.mean, at)));
    });
  });
  vote.support.forEach([&](const Rect& run) {
    forEachVec(run, distance, [&](Offset at) {
      Vec most = 0.0F;
      forWindow(at, distance.stride(),
                [&](Offset other) { most = max(most, load(distance, other)); });
      const Vec limit = min(most * kChink, varianceAt(view, at).luma * kChinkVariances);
      const Vec odds = load(vote.odds[1], at);
      store(vote.odds[1], at,
            select(load(distance, at) < limit, min(odds, kOpaqueOdds - 0.1F), odds));
    });
  });
}

/// The slope of the frame's detail against the plate's is 1 − α, whatever the veil's colour.
Veils findVeils(const AgentInput& input, Proposal& vote) {
  const PlateView& view = *input.now.plate;
  const Rect box = vote.support.bounds();
  const Planes<2> luma{(*input.now.frame)[0].crop(box), view.mean[0].crop(box)};
  const Planes<2> soft{soften(luma[0]), soften(luma[1])};
  const Planes<2> mean{boxMean(luma[0], 2), boxMean(luma[1], 2)};
  const Plane inner = erode(vote.matte.crop(box), 3);
  // Of white noise, this much is left in the detail.
  const float noise = 0.055F * view.noise.luma;
  Planes<4> sums = halvedTerms(inner, [&, floor = 4 + 8 * noise](Offset at) {
    const Vec f = load(soft[0], at) - load(mean[0], at);
    const Vec p = load(soft[1], at) - load(mean[1], at);
    // Each pixel has about the same say, so that one edge that lines up by chance proves nothing.
    const Vec say = select(load(inner, at) > 0.5F, roughInverse(f * f + p * p + floor), 0.0F);
    return std::array<Vec, 4>{f * f * say, p * p * say, f * p * say, say * noise};
  });
  for (Plane& plane : sums) plane = boxMean(boxMean(poolMean(plane, 2), 1), 1);
  forEachVec(sums[0], [&](Offset at) {
    constexpr float kLeast = 0.002F;
    const Vec frame = max(load(sums[0], at) - load(sums[3], at), load(sums[0], at) * 0.3F);
    const Vec plate = max(load(sums[1], at) - load(sums[3], at), load(sums[1], at) * 0.5F);
    const Vec shared = load(sums[2], at);
    store(sums[0], at, 1.0F - unit(shared / (plate + 1e-5F)));
    store(sums[1], at, ramp(shared / sqrt((frame + kLeast) * (plate + kLeast)), kChance, kProof));
  });
  float most = 0;
  for (int y = 0; y < sums[1].height(); ++y)
    most = std::max(most, *std::max_element(sums[1].row(y), sums[1].row(y) + sums[1].width()));
  if (most == 0) return {};

  Veils veils{vote.matte.filled(0), vote.matte.filled(0)};
  const Planes<2> large{enlarge(sums[0], 4, inner.rect()), enlarge(sums[1], 4, inner.rect())};
  forEachPlace(inner.rect(), inner, [&](Offset from, int x, int y) {
    const Offset at = (box.top + y) * vote.matte.stride() + box.left + x;
    const Vec certainty = load(large[1], from) * ramp(load(vote.matte, at), 0.45F, 0.55F);
    store(veils.alpha, at, load(large[0], from));
    store(veils.certainty, at, certainty);
    const Vec odds = load(vote.odds[1], at);
    store(vote.odds[1], at, select(certainty > 0.0F, min(odds, kOpaqueOdds - 0.1F), odds));
  });
  return veils;
}

Veils reviewKernel(const AgentInput& input, const Proposal& evidence, Proposal& vote) {
  const PlateView& view = *input.now.plate;
  const float tolerance = toleranceOf(input.sensitivity);
  addEvidence(evidence, vote);
  insistOnUnlike(input, tolerance, vote.matte);
  vote.support = supportOf(vote.matte);
  if (vote.support.empty()) return {};
  dismissFoliage(*input.now.frame, view, vote.support.bounds(), tolerance, vote.odds[0],
                 vote.matte);
  findChinks(input, vote);
  return findVeils(input, vote);
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(reviewKernel);
Veils reviewVote(const AgentInput& input, const Proposal& evidence, Proposal& vote) {
  return HWY_DYNAMIC_DISPATCH(reviewKernel)(input, evidence, vote);
}

}  // namespace platematte
#endif
