// Dual-layer closed-form matting (the paper's section 4.1):
//
//     F(z) = argmin αᵀLα + λ1 (α − z)ᵀD(α − z),   D = diag(sigmoid(κ (z − θ))).
//
// L is small for a matte that is, in each 3x3 window, one linear function of colour which also
// gives zero on the plate. So this agent moves the outline onto the picture's edges.
#include "agents/laplacian.h"
#include "agents/solver_agent.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "agents/matting.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

#include "evidence/shadow-inl.h"

/// The plate, darkened to the frame's brightness where a shadow could do that, so that the lines
/// give zero on shadows too. That needs a plate with light and hue well above the noise, or any
/// dark subject would pass for a shadow.
/// Returns it with its weight, η.
std::pair<Colour, Plane> shadedPlate(const Problem& problem) {
  Colour shaded = planesLike<3>(problem.estimate);
  Plane eta = problem.estimate.blank();
  const float full = problem.tuning.eta;
  const float dimmest = 12 * std::sqrt(problem.plate().noise.luma + 4);
  const float faintestHue = problem.plate().noise.luma + 1;
  for (const Rect& run : problem.active.runs()) {
    forEachVec(run.grown(1), problem.estimate, [&](Offset at) {
      const Vec3 plate = load(problem.plate().mean, at);
      const Vec gain = shadowGain(load(problem.frame()[0], at), plate.y);
      const Vec hued = ramp(square(plate.b) + square(plate.r), faintestHue, 4 * faintestHue + 5);
      const Vec lit = ramp(plate.y, dimmest, 2 * dimmest);
      const Vec shallow = ramp(gain, kDeepestShadow, kDeepestShadow + 0.1F);
      const Vec shade = mix(1.0F, gain, hued * lit * shallow);
      store(shaded, at, plate * shade);
      // This layer pulls alpha to 0 wherever the frame is like it, which would erode camouflage.
      // So it fades as the evidence rises: later in a shadow, which is evidence itself.
      const Vec evidence = load(problem.estimate, at) - ramp(shade, 0.9F, 0.7F) * 0.9F;
      store(eta, at, ramp(evidence, 0.5F, 0.1F) * full);
    });
  }
  return {std::move(shaded), std::move(eta)};
}

/// λ1 D, with the paper's sigmoid raised to a floor, and scaled by the network's hold.
Plane confidence(const Problem& problem, const Plane& input) {
  Plane weight = input.blank();
  const Tuning tuning = problem.tuning;
  const Plane& hold = problem.couplings.hold;
  problem.active.forEach([&](const Rect& run) {
    forEachVec(run, input, [&](Offset at) {
      const Vec sure = sigmoid((load(input, at) - tuning.theta) * tuning.kappa);
      const Vec scale = hold ? load(hold, at) : 1.0F;
      store(weight, at, max(sure, tuning.leastConfidence) * scale * tuning.lambda1);
    });
  });
  return weight;
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

namespace {

HWY_EXPORT(shadedPlate);
HWY_EXPORT(confidence);

struct MattingCache : AgentCache {
  MattingCache(const Problem& problem, const Colour& plate, const Plane& eta)
      : laplacian(problem.frame(), plate, eta, problem.tuning.epsilon, problem.active) {}

  Laplacian laplacian;
};

class MattingAgent : public SolverAgent {
 public:
  [[nodiscard]] Steps steps() const override { return {.prepares = true}; }

  [[nodiscard]] std::unique_ptr<AgentCache> prepare(const Problem& problem) const override {
    if (!problem.tuning.adaptive)
      return std::make_unique<MattingCache>(problem, problem.plate().mean,
                                            problem.estimate.filled(problem.tuning.eta));
    const auto [colour, eta] = HWY_DYNAMIC_DISPATCH(shadedPlate)(problem);
    return std::make_unique<MattingCache>(problem, colour, eta);
  }

  void apply(std::span<const AgentStep> window, const Plane& /*boundary*/) const override {
    parallelFor(static_cast<int>(window.size()), [&](int i) {
      const AgentStep& step = window[i];
      const Plane weight = HWY_DYNAMIC_DISPATCH(confidence)(step.problem, step.input);
      static_cast<const MattingCache*>(step.cache)
          ->laplacian.solve(weight, step.input, static_cast<int>(step.problem.tuning.mattingSteps),
                            step.problem.tuning.mattingTolerance, step.output);
    });
  }
};

}  // namespace

std::unique_ptr<SolverAgent> makeMattingAgent() { return std::make_unique<MattingAgent>(); }

}  // namespace platematte
#endif
