#include "marks/prior.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "marks/prior.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

void imposeKernel(const Prior& prior, float votePerOdds, Proposal& vote) {
  forEachVec(prior.weight, [&](Offset at) {
    const Vec weight = load(prior.weight, at);
    if (!any(weight > 0.0F)) return;
    const auto impose = [&](Plane& plane, Vec value) {
      if (plane) store(plane, at, mix(load(plane, at), value, weight));
    };
    const Vec odds = load(prior.odds, at);
    impose(vote.matte, clamp(odds * votePerOdds + 0.5F, -1.0F, 2.0F));
    impose(vote.confidence, 1.0F);
    impose(vote.odds[0], odds);
    impose(vote.odds[1], odds);
  });
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(imposeKernel);
void imposePrior(const Prior& prior, const Tuning& tuning, Proposal& vote) {
  // Without the matting network a vote is used as alpha, and must be as steep as that.
  const float votePerOdds = tuning.mattingNetwork ? 1 / kOddsPerVote : 0.25F;
  if (!vote.matte) vote.matte = prior.odds.filled(0);
  HWY_DYNAMIC_DISPATCH(imposeKernel)(prior, votePerOdds, vote);
  vote.support = supportOf(vote.matte);
}

}  // namespace platematte
#endif
