// Solved in the dual, by projected gradient steps (Chambolle 2004). With K the gradient scaled by
// the roots of β, α = z − Kᵀp / 2λ3 for a field p whose length is at most the cohesion. Time is
// a backward difference, scaled by the stillness, so that a moving subject leaves no trail.
#include "agents/solver_agent.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "agents/smoothing.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// `later` is the next frame's flow and `laterStillness` its stillness, or null for the newest.
void updateMatte(const Turn& turn, const Planes<3>& flow, const Planes<3>* later,
                 const Plane* laterStillness) {
  const Tuning& tuning = turn.scene.tuning;
  const float scale = 1 / (2 * tuning.lambda3);
  const float rootX = std::sqrt(tuning.betaX) * scale;
  const float rootY = std::sqrt(tuning.betaY) * scale;
  const float rootT = std::sqrt(tuning.betaT) * scale;
  const Offset stride = turn.input.stride();
  turn.scene.active.forEach([&](const Rect& run) {
    forEachVec(run, turn.input, [&](Offset at) {
      Vec inTime = -load(flow[2], at) * load(turn.stillness, at);
      if (later != nullptr) inTime += load((*later)[2], at) * load(*laterStillness, at);
      store(turn.output, at,
            load(turn.input, at) + (load(flow[0], at) - load(flow[0], at - 1)) * rootX +
                (load(flow[1], at) - load(flow[1], at - stride)) * rootY + inTime * rootT);
    });
  });
}

/// `earlier` is the matte of the frame before, or absent.
void updateFlow(const Turn& turn, Planes<3>& flow, const Plane& earlier) {
  const Tuning& tuning = turn.scene.tuning;
  // Steps are stable below 2/‖K‖², and ‖K‖² is below 4 Σβ.
  const float step =
      2 * tuning.lambda3 * 0.47F / (tuning.betaX + tuning.betaY + tuning.betaT + 1e-6F);
  const float stepX = std::sqrt(tuning.betaX) * step;
  const float stepY = std::sqrt(tuning.betaY) * step;
  const int lastRow = turn.output.height() - 1;
  const float stepT = earlier ? std::sqrt(tuning.betaT) * step : 0;
  const Plane& matte = turn.output;
  const Plane& before = earlier ? earlier : matte;
  const Offset stride = matte.stride();
  const auto lastColumn = static_cast<float>(matte.width() - 1);
  turn.scene.active.forEach([&](const Rect& run) {
    forEachPlace(run, matte, [&](Offset at, int x, int y) {
      const Vec here = load(matte, at);
      const Vec3 moved =
          load(flow, at) +
          Vec3{select(columns(x) < lastColumn, load(matte, at + 1) - here, 0.0F) * stepX,
               (load(matte, at + stride) - here) * (y < lastRow ? stepY : 0),
               (here - load(before, at)) * load(turn.stillness, at) * stepT};
      const Vec most = load(turn.scene.cohesion, at);
      store(flow, at, moved * (most / sqrt(max(squaredNorm(moved), most * most))));
    });
  });
}

void inheritFlow(const Turn& turn, const Planes<3>& previous, Planes<3>& flow) {
  turn.scene.active.forEach([&](const Rect& run) {
    forEachVec(run, turn.input, [&](Offset at) {
      for (int i = 0; i < 2; ++i)
        store(flow[i], at, flushTiny(load(previous[i], at) * load(turn.stillness, at)));
    });
  });
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

namespace {

HWY_EXPORT(updateMatte);
HWY_EXPORT(updateFlow);
HWY_EXPORT(inheritFlow);

struct SmoothingWorkings : Workings {
  Planes<3> flow;  ///< p across, down and in time. Zero outside the active region.
};

Planes<3>& flowOf(const Turn& turn) { return static_cast<SmoothingWorkings*>(turn.workings)->flow; }

class SmoothingAgent : public SolverAgent {
 public:
  [[nodiscard]] std::unique_ptr<Workings> prepare(const Scene& scene) const override {
    auto workings = std::make_unique<SmoothingWorkings>();
    for (Plane& plane : workings->flow) plane = scene.estimate.filled(0);
    return workings;
  }

  void carryOver(const Workings& previous, const Turn& turn) const override {
    HWY_DYNAMIC_DISPATCH(inheritFlow)
    (turn, static_cast<const SmoothingWorkings&>(previous).flow, flowOf(turn));
  }

  void apply(std::span<const Turn> window, const Plane& boundary) const override {
    const auto updateMattes = [&] {
      for (std::size_t i = 0; i < window.size(); ++i) {
        const Turn* later = i + 1 < window.size() ? &window[i + 1] : nullptr;
        HWY_DYNAMIC_DISPATCH(updateMatte)
        (window[i], flowOf(window[i]), later != nullptr ? &flowOf(*later) : nullptr,
         later != nullptr ? &later->stillness : nullptr);
      }
    };
    updateMattes();
    for (int step = 0; step < static_cast<int>(window.back().scene.tuning.smoothingSteps); ++step) {
      for (std::size_t i = 0; i < window.size(); ++i) {
        HWY_DYNAMIC_DISPATCH(updateFlow)
        (window[i], flowOf(window[i]), i > 0 ? window[i - 1].output : boundary);
      }
      updateMattes();
    }
  }
};

}  // namespace

std::unique_ptr<SolverAgent> makeSmoothingAgent() { return std::make_unique<SmoothingAgent>(); }

}  // namespace platematte
#endif
