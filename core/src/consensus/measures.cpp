#include "consensus/measures.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "consensus/measures.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// Levels by which a pixel that moves differs from the frame before.
constexpr float kMoving = 12;
/// Motion and disagreement are sampled in one row of this many, as every frame pays for them.
constexpr int kRowStep = 8;
/// A proposal is sure if it is this far from a half, with more than this confidence.
constexpr float kSureMargin = 0.25F;
constexpr float kSureConfidence = 0.5F;

/// The mean of term(offset) over the picture, in every `step`th row. It is 0 outside `rects`.
template <class Term>
double meanOver(std::span<const Rect> rects, Size picture, int step, const Plane& model,
                const Term& term) {
  Vec total = 0.0F;
  for (const Rect& whole : rects) {
    const Rect rect = whole.within(Rect::of(picture));
    const auto right = static_cast<float>(rect.right);
    for (int y = roundUp(rect.top, step); y < rect.bottom; y += step) {
      forEachPlace({rect.left, y, rect.right, y + 1}, model, [&](Offset at, int x, int /*y*/) {
        total += select(columns(x) < right, term(at), 0.0F);
      });
    }
  }
  return sumOfLanes(total) / static_cast<double>(picture.width * divideUp(picture.height, step));
}

double coverKernel(const Plane& matte, const Rect& bounds, Size picture) {
  const auto alpha = [&](Offset at) { return load(matte, at); };
  return meanOver({&bounds, 1}, picture, 1, matte, alpha);
}

double motionKernel(const Colour& now, const Colour& before, Size picture) {
  const Rect all = Rect::of(picture);
  return meanOver({&all, 1}, picture, kRowStep, now[0], [&](Offset at) {
    return select(squaredNorm(load(now, at) - load(before, at)) > kMoving * kMoving, 1.0F, 0.0F);
  });
}

double disagreementKernel(const Problem& problem, const Plane& ignored, const Plane& guided,
                          Size picture) {
  Rect bounds;
  for (const std::optional<Proposal>& proposal : problem.proposals) {
    if (proposal) bounds = bounds.joined(proposal->support.bounds());
  }
  const auto disputed = [&](Offset at) {
    Vec most = 0.0F;
    Vec least = 0.0F;
    const Vec overruled = max(ignored ? load(ignored, at) : 0.0F, guided ? load(guided, at) : 0.0F);
    for (const std::optional<Proposal>& proposal : problem.proposals) {
      if (!proposal) continue;
      const Vec confidence = proposal->confidence ? load(proposal->confidence, at) : 1.0F;
      const Vec vote = proposal->matte ? load(proposal->matte, at) : 0.0F;
      const Vec side = select(confidence > kSureConfidence, vote - 0.5F, 0.0F);
      most = max(most, side);
      least = min(least, side);
    }
    return select(min(most, -least) * (1.0F - overruled) > kSureMargin, 1.0F, 0.0F);
  };
  return meanOver({&bounds, 1}, picture, kRowStep, problem.frame()[0], disputed);
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(coverKernel);
double measureCover(const Plane& matte, const Rect& bounds, Size picture) {
  return HWY_DYNAMIC_DISPATCH(coverKernel)(matte, bounds, picture);
}

HWY_EXPORT(motionKernel);
double measureMotion(const Problem& problem, Size picture) {
  if (!problem.previous) return 0;
  return HWY_DYNAMIC_DISPATCH(motionKernel)(problem.frame(), *problem.previous.frame, picture);
}

HWY_EXPORT(disagreementKernel);
double measureDisagreement(const Problem& problem, const Plane& ignored, const Plane& guided,
                           Size picture) {
  return HWY_DYNAMIC_DISPATCH(disagreementKernel)(problem, ignored, guided, picture);
}

}  // namespace platematte
#endif
