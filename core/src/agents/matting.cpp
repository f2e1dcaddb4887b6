#include "agents/laplacian.h"
#include "agents/solver_agent.h"
#include "plate/light.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "agents/matting.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// The plate, darkened to the frame's brightness where a shadow could do that, so that the lines
/// give zero on shadows too. That needs a plate with light and hue well above the noise, or any
/// dark subject would pass for a shadow.
/// Returns it with its weight, η.
std::pair<Colour, Plane> shadedPlate(const Scene& scene) {
  Colour shaded = planesLike<3>(scene.estimate);
  Plane eta = scene.estimate.blank();
  const float full = scene.tuning.eta;
  const float dimmest = 12 * std::sqrt(scene.noise + 4);
  const float faintestHue = scene.noise + 1;
  for (const Rect& run : scene.active.runs()) {
    forEachVec(run.grown(1), scene.estimate, [&](Offset at) {
      const Vec3 plate = load(scene.plate, at);
      const Vec gain = (load(scene.frame[0], at) + 4.0F) * roughInverse(max(plate.y, 0.0F) + 4.0F);
      const Vec hued = ramp(square(plate.b) + square(plate.r), faintestHue, 4 * faintestHue + 5);
      const Vec lit = ramp(plate.y, dimmest, 2 * dimmest);
      const Vec shallow = ramp(gain, kDeepestShadow, kDeepestShadow + 0.1F);
      const Vec shade = mix(1.0F, min(gain, 1.0F), hued * lit * shallow);
      store(shaded, at, plate * shade);
      // This layer pulls alpha to 0 wherever the frame is like it, which would erode camouflage.
      // So it fades as the evidence rises: later in a shadow, which is evidence itself.
      const Vec evidence = load(scene.estimate, at) - ramp(shade, 0.9F, 0.7F) * 0.9F;
      store(eta, at, ramp(evidence, 0.5F, 0.1F) * full);
    });
  }
  return {std::move(shaded), std::move(eta)};
}

/// λ1 D, with the paper's sigmoid raised to a floor.
Plane confidence(const Scene& scene, const Plane& input) {
  Plane weight = input.blank();
  const Tuning tuning = scene.tuning;
  scene.active.forEach([&](const Rect& run) {
    forEachVec(run, input, [&](Offset at) {
      const Vec sigmoid = roughInverse(exp((tuning.theta - load(input, at)) * tuning.kappa) + 1.0F);
      store(weight, at, max(sigmoid, tuning.leastConfidence) * tuning.lambda1);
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

struct MattingWorkings : Workings {
  MattingWorkings(const Scene& scene, const Colour& plate, const Plane& eta)
      : laplacian(scene.frame, plate, eta, scene.tuning.epsilon, scene.active) {}

  Laplacian laplacian;
};

class MattingAgent : public SolverAgent {
 public:
  [[nodiscard]] std::unique_ptr<Workings> prepare(const Scene& scene) const override {
    if (!scene.tuning.adaptive)
      return std::make_unique<MattingWorkings>(scene, scene.plate,
                                               scene.estimate.filled(scene.tuning.eta));
    const auto [colour, eta] = HWY_DYNAMIC_DISPATCH(shadedPlate)(scene);
    return std::make_unique<MattingWorkings>(scene, colour, eta);
  }

  void apply(std::span<const Turn> window, const Plane& /*boundary*/) const override {
    parallelFor(static_cast<int>(window.size()), [&](int i) {
      const Turn& turn = window[i];
      const Plane weight = HWY_DYNAMIC_DISPATCH(confidence)(turn.scene, turn.input);
      static_cast<const MattingWorkings*>(turn.workings)
          ->laplacian.solve(weight, turn.input, static_cast<int>(turn.scene.tuning.mattingSteps),
                            turn.scene.tuning.mattingTolerance, turn.output);
    });
  }
};

}  // namespace

std::unique_ptr<SolverAgent> makeMattingAgent() { return std::make_unique<MattingAgent>(); }

}  // namespace platematte
#endif
