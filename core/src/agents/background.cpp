// The background estimator (the paper's section 4.2). With r0 its proposal, and c the confidence:
//
//     F(z) = argmin c (‖α − r0‖² + γ αᵀ(1 − α)) + λ2 ‖α − z‖²   for α within 0 and 1.
//
// The term in γ pushes alpha to 0 or 1. Each pixel is by itself, and setting the derivative to zero
// gives α = (c (r0 − γ/2) + λ2 z) / (c (1 − γ) + λ2).
#include "agents/solver_agent.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "agents/background.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

void estimateBackground(const AgentStep& step, const Proposal& own) {
  const float lambda = step.problem.tuning.lambda2;
  const float gamma = step.problem.tuning.gamma;
  step.problem.active.forEach([&](const Rect& run) {
    forEachVec(run, step.input, [&](Offset at) {
      const Vec confidence = own.confidence ? load(own.confidence, at) : 1.0F;
      const Vec pull =
          confidence * (load(own.matte, at) - gamma / 2) + load(step.input, at) * lambda;
      // The divisor is positive, as γ is at most 1 and λ2 above 0.
      store(step.output, at, unit(pull / (confidence * (1 - gamma) + lambda)));
    });
  });
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

namespace {

HWY_EXPORT(estimateBackground);

class BackgroundAgent : public SolverAgent {
 public:
  explicit BackgroundAgent(Estimator estimator) : estimator_(estimator) {}

  [[nodiscard]] Steps steps() const override { return {.proposes = true}; }

  [[nodiscard]] std::optional<Proposal> propose(const AgentInput& input) const override {
    return estimator_(input);
  }

  void apply(std::span<const AgentStep> window, const Plane& /*boundary*/) const override {
    for (const AgentStep& step : window)
      HWY_DYNAMIC_DISPATCH(estimateBackground)(step, step.proposal.value());
  }

 private:
  Estimator estimator_;
};

}  // namespace

std::unique_ptr<SolverAgent> makeBackgroundAgent(Estimator estimator) {
  return std::make_unique<BackgroundAgent>(estimator);
}

}  // namespace platematte
#endif
