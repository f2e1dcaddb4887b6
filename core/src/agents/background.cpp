#include "agents/solver_agent.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "agents/background.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

void estimateBackground(const Turn& turn) {
  const float lambda = turn.scene.tuning.lambda2;
  const float gamma = turn.scene.tuning.gamma;
  // Positive, as γ is at most 1 and λ2 above 0.
  const float scale = 1 / (1 + lambda - gamma);
  turn.scene.active.forEach([&](const Rect& run) {
    forEachVec(run, turn.input, [&](Offset at) {
      store(turn.output, at,
            unit((load(turn.scene.estimate, at) + load(turn.input, at) * lambda - gamma / 2) *
                 scale));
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
  void apply(std::span<const Turn> window, const Plane& /*boundary*/) const override {
    for (const Turn& turn : window) HWY_DYNAMIC_DISPATCH(estimateBackground)(turn);
  }
};

}  // namespace

std::unique_ptr<SolverAgent> makeBackgroundAgent() { return std::make_unique<BackgroundAgent>(); }

}  // namespace platematte
#endif
