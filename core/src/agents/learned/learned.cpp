// The learned agent. The paper's agents may be networks (its section 3.2), but one that is applied
// in every iteration is slow, and need not be a proximal map. This one runs once a frame, for a
// proposal r with confidence c, and each iteration takes a proximal step towards that:
//
//     F(z) = argmin c ‖α − r‖² + λ4 ‖α − z‖²   for α within 0 and 1.
#include "agents/learned/network.h"
#include "evidence/changes.h"
#include "image/filters.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "agents/learned/learned.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// The proposal is a half plus this times the log odds.
constexpr float kMattePerOdds = 0.25F;
/// Drawn scenes cannot vouch for more than these log odds on real ones.
constexpr float kMostOdds = 6;
/// The confidence rises from the first, at even odds, to 1 at the second log odds.
constexpr float kLeastConfidence = 0.3F;
constexpr float kSureOdds = 3;

/// Turns log odds into a matte, and returns its confidence.
Plane interpret(Plane& odds, float bias) {
  Plane confidence = odds.blank();
  forEachVec(odds, [&](Offset at) {
    const Vec own = clamp(load(odds, at) + bias, -kMostOdds, kMostOdds);
    store(odds, at, own * kMattePerOdds + 0.5F);
    store(confidence, at, mix(kLeastConfidence, 1.0F, ramp(abs(own), 0, kSureOdds)));
  });
  return confidence;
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

HWY_EXPORT(interpret);
HWY_EXPORT(stepTowardsProposal);

/// The log odds where nothing differs from the plate.
constexpr float kPlainlyBackdrop = -8;
/// What the ends of the sensitivity's scale add to the log odds.
constexpr float kMostBias = 4;

/// Boxes that do not overlap, round the changed tiles and enough of the backdrop to compare with.
std::vector<Rect> boxesRound(const Region& changed, const Rect& all) {
  std::vector<Rect> boxes;
  for (const Rect& run : changed.runs()) {
    Rect box = run.grown(Region::kTile).within(all);
    const auto touches = [&](const Rect& other) { return !other.within(box).empty(); };
    for (auto other = boxes.begin();
         (other = std::ranges::find_if(boxes, touches)) != boxes.end();) {
      box = box.joined(*other);
      boxes.erase(other);
    }
    boxes.push_back(box);
  }
  return boxes;
}

class LearnedAgent : public SolverAgent {
 public:
  [[nodiscard]] Steps steps() const override { return {.proposes = true}; }

  [[nodiscard]] std::optional<Proposal> propose(const AgentInput& input) const override {
    const Colour& frame = *input.now.frame;
    const PlateView& plate = *input.now.plate;
    const Region& changed = input.changed;
    if (changed.empty() && !plate.spared) return Proposal{};

    Plane odds = frame[0].filled(kPlainlyBackdrop);
    const bool follows = input.previous && input.previous.plate->usable;
    const std::vector<Rect> boxes = boxesRound(changed, odds.rect());
    parallelFor(static_cast<int>(boxes.size()), [&](int i) {
      runNetwork(input.now, follows ? input.previous : Observation{}, boxes[i], odds);
    });
    extendBeyondPlate(plate.covered, odds);

    const auto bias = static_cast<float>(2 * input.sensitivity - 1) * kMostBias;
    Proposal proposal{.confidence = HWY_DYNAMIC_DISPATCH(interpret)(odds, bias)};
    // The network knows nothing of a plate that shows the subject.
    if (plate.spared) replaceUnder(dilate(plate.spared, 2), odds.filled(0), proposal.confidence);
    proposal.support = Region::around(odds, 0.35F, 2);
    proposal.matte = std::move(odds);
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
