// The background estimator (the paper's section 4.2). With r0 its proposal:
//
//     F(z) = argmin ‖α − r0‖² + λ2 ‖α − z‖² + γ αᵀ(1 − α)   for α within 0 and 1.
//
// The last term pushes alpha to 0 or 1. Each pixel is by itself, and setting the derivative to zero
// gives α = (r0 + λ2 z − γ/2) / (1 + λ2 − γ).
#include "agents/solver_agent.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "agents/background.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

void estimateBackground(const AgentStep& step, const Plane& r0) {
  const float lambda = step.problem.tuning.lambda2;
  const float gamma = step.problem.tuning.gamma;
  // Positive, as γ is at most 1 and λ2 above 0.
  const float scale = 1 / (1 + lambda - gamma);
  step.problem.active.forEach([&](const Rect& run) {
    forEachVec(run, step.input, [&](Offset at) {
      store(step.output, at,
            unit((load(r0, at) + load(step.input, at) * lambda - gamma / 2) * scale));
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
      HWY_DYNAMIC_DISPATCH(estimateBackground)(step, step.proposal.value().matte);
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
