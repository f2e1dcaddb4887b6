// The learned agent. The paper's agents may be networks (its section 3.2), but one that is applied
// in every iteration is slow, and need not be a proximal map. Ours run once a frame: one finds
// the subject, and the other its alpha r with a confidence c. Each iteration takes a proximal step:
//
//     F(z) = argmin c ‖α − r‖² + λ4 ‖α − z‖²   for α within 0 and 1.
#include "agents/guide.h"
#include "agents/learned/segmentation.h"
#include "agents/solver_agent.h"
#include "evidence/changes.h"
#include "image/filters.h"
#include "marks/prior.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "agents/learned/learned.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// Limits the log odds, and returns the vote that those of presence stand for.
Plane voteOf(Planes<2>& odds, float bias) {
  Plane vote = odds[0].blank();
  forEachVec(vote, [&](Offset at) {
    for (Plane& plane : odds)
      store(plane, at, clamp(load(plane, at) + bias, -kMostOdds, kMostOdds));
    store(vote, at, load(odds[0], at) * (1 / kOddsPerVote) + 0.5F);
  });
  return vote;
}

/// Without the matting network, the proposal is a half plus this times the log odds of presence,
constexpr float kMattePerOdds = 0.25F;
/// up to these,
constexpr float kMostOddsAlone = 6;
/// and the confidence rises from the first, at even odds, to 1 at the second log odds.
constexpr float kLeastConfidence = 0.3F;
constexpr float kSureOdds = 3;

/// Takes over the plane of odds.
Proposal coarseProposal(Plane& odds, float bias) {
  Plane confidence = odds.blank();
  forEachVec(odds, [&](Offset at) {
    const Vec own = clamp(load(odds, at) + bias, -kMostOddsAlone, kMostOddsAlone);
    store(odds, at, own * kMattePerOdds + 0.5F);
    store(confidence, at, mix(kLeastConfidence, 1.0F, ramp(abs(own), 0, kSureOdds)));
  });
  return {.matte = std::move(odds), .confidence = std::move(confidence)};
}

void stepTowardsProposal(const AgentStep& step) {
  const Proposal& proposal = step.proposal.value();
  const float lambda = step.problem.tuning.lambda4;
  step.problem.active.forEach([&](const Rect& run) {
    forEachVec(run, step.input, [&](Offset at) {
      const Vec confidence = proposal.confidence ? load(proposal.confidence, at) : 1.0F;
      const Vec share = confidence / (confidence + lambda);
      store(step.output, at, unit(mix(load(step.input, at), load(proposal.matte, at), share)));
    });
  });
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {
namespace {

HWY_EXPORT(voteOf);
HWY_EXPORT(coarseProposal);
HWY_EXPORT(stepTowardsProposal);

/// What the ends of the sensitivity's scale add to the log odds.
constexpr float kMostBias = 4;
/// Where the plate holds a subject, the network only repeats its prior, and the evidence decides.
constexpr float kSparedConfidence = 0.05F;

class LearnedAgent : public SolverAgent {
 public:
  [[nodiscard]] Steps steps() const override { return {.proposes = true}; }

  [[nodiscard]] std::optional<Proposal> propose(const AgentInput& input) const override {
    const Colour& frame = *input.now.frame;
    const PlateView& plate = *input.now.plate;
    const Region& changed = input.changed;
    if (changed.empty() && !plate.spared) return Proposal{};

    const Prior* prior = priorOf(input);
    const Plane& lean = prior != nullptr ? prior->lean : plate.spared;
    Proposal proposal;
    for (Plane& plane : proposal.odds) plane = frame[0].filled(-kMostOdds);
    const bool follows = input.previous && input.previous.plate->usable;
    // The boxes hold enough of the backdrop to compare with.
    const std::vector<Rect> boxes = changed.boxes(Region::kTile, frame[0].rect());
    parallelFor(static_cast<int>(boxes.size()), [&](int i) {
      segment(input.now, follows ? input.previous : Observation{}, lean, boxes[i], proposal.odds,
              input.tuning.askTwice);
    });
    for (Plane& plane : proposal.odds) extendBeyondPlate(plate.covered, plane);

    const auto bias = static_cast<float>(2 * input.sensitivity - 1) * kMostBias;
    if (input.tuning.mattingNetwork) {
      proposal.matte = HWY_DYNAMIC_DISPATCH(voteOf)(proposal.odds, bias);
    } else {
      proposal = HWY_DYNAMIC_DISPATCH(coarseProposal)(proposal.odds[0], bias);
    }
    if (plate.spared && prior == nullptr) {
      if (!proposal.confidence) proposal.confidence = frame[0].filled(1);
      replaceUnder(dilate(plate.spared, 2), frame[0].filled(kSparedConfidence),
                   proposal.confidence);
    }
    proposal.support = supportOf(proposal.matte);
    return proposal;
  }

  void apply(std::span<const AgentStep> window, const Plane& /*boundary*/) const override {
    for (const AgentStep& step : window) HWY_DYNAMIC_DISPATCH(stepTowardsProposal)(step);
  }
};

}  // namespace

std::unique_ptr<SolverAgent> makeLearnedAgent() { return std::make_unique<LearnedAgent>(); }

}  // namespace platematte
#endif
