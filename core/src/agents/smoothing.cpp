// Total variation in space and time (the paper's section 4.3):
//
//     F(z) = argmin Σ g ‖Kα‖ + λ3 ‖α − z‖².
//
// K is the gradient across, down and in time, scaled by the roots of β. The edge weight g is small
// across a new edge, so that is where the outline goes. In time it is w (α − Mα′): M moves the
// matte before along the subject's motion, and w is the motion's confidence, so nothing trails.
// The learned agent gives g instead, and a weight of its own for the gradient in time.
//
// It is solved in the dual, by projected gradient steps (Chambolle 2004): α = z − Kᵀp / 2λ3, for a
// field p whose length is at most g.
#include "agents/solver_agent.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "agents/smoothing.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

#include "evidence/shadow-inl.h"
#include "motion/shifted-inl.h"

/// The height, in levels, of a new edge along which an outline costs half.
constexpr float kOutlineEdge = 12;
constexpr float kLeastEdgeWeight = 0.2F;

Plane edgeWeightOf(const Problem& problem) {
  Plane weight = problem.estimate.blank();
  const Colour& frame = problem.frame();
  const Colour& plate = problem.plate().mean;
  const float scale = newEdgeScale(kOutlineEdge, problem.plate().noise);
  problem.active.forEach([&](const Rect& run) {
    forEachVec(run, weight, [&](Offset at) {
      const Vec edges =
          newEdge(frame, plate, at, at + 1) + newEdge(frame, plate, at, at + weight.stride());
      store(weight, at, (1 - kLeastEdgeWeight) / (edges * scale + 1.0F) + kLeastEdgeWeight);
    });
  });
  return weight;
}

/// Mᵀ(w p): what the next frame's dual in time does to the pixels that it came from. It is defined
/// in `region`.
Plane pullFromLater(const AgentStep& later, const Plane& dual, const Region& region) {
  Plane pull = dual.blank();
  for (const Rect& run : region.runs()) pull.fill(run, 0);
  for (const Rect& run : later.problem.active.runs()) {
    later.motion.forEachBlock(run, [&](const Rect& block, const Motion::Vector& vector) {
      Shifted(vector, dual.stride())
          .scatter(
              block, [&](Offset at) { return load(dual, at) * load(later.motion.confidence, at); },
              pull);
    });
  }
  return pull;
}

/// `pull` is absent for the newest frame.
void updateMatte(const AgentStep& step, const Planes<3>& dual, const Plane& pull) {
  const Tuning& tuning = step.problem.tuning;
  const float scale = 1 / (2 * tuning.lambda3);
  const float rootX = std::sqrt(tuning.betaX) * scale;
  const float rootY = std::sqrt(tuning.betaY) * scale;
  const float rootT = std::sqrt(tuning.betaT) * scale;
  const Offset stride = step.input.stride();
  step.problem.active.forEach([&](const Rect& run) {
    forEachVec(run, step.input, [&](Offset at) {
      Vec inTime = -load(dual[2], at) * load(step.motion.confidence, at);
      if (pull) inTime += load(pull, at);
      store(step.output, at,
            load(step.input, at) + (load(dual[0], at) - load(dual[0], at - 1)) * rootX +
                (load(dual[1], at) - load(dual[1], at - stride)) * rootY + inTime * rootT);
    });
  });
}

/// `earlier` is the matte of the frame before, or absent.
void updateDual(const AgentStep& step, Planes<3>& dual, const Plane& ownWeight,
                const Plane& earlier) {
  const Tuning& tuning = step.problem.tuning;
  // Steps are stable below 2/‖K‖², and ‖K‖² is below 4 Σβ. Blocks that come from one place add to
  // that in time.
  const float overlap = tuning.adaptive ? 2 : 1;
  const float length =
      2 * tuning.lambda3 * 0.47F / (tuning.betaX + tuning.betaY + overlap * tuning.betaT + 1e-6F);
  const float stepX = std::sqrt(tuning.betaX) * length;
  const float stepY = std::sqrt(tuning.betaY) * length;
  const int lastRow = step.output.height() - 1;
  const float stepT = earlier ? std::sqrt(tuning.betaT) * length : 0;
  const Plane& timeWeight = step.problem.couplings.timeWeight;
  const Plane& edgeWeight = timeWeight ? step.problem.couplings.edgeWeight : ownWeight;
  const Plane& matte = step.output;
  const Plane& before = earlier ? earlier : matte;
  const Offset stride = matte.stride();
  const auto lastColumn = static_cast<float>(matte.width() - 1);
  const auto update = [&](const Rect& block, const Motion::Vector& vector) {
    const Shifted moved(vector, stride);
    forEachPlace(block, matte, [&](Offset at, int x, int y) {
      const Vec here = load(matte, at);
      const Vec3 next =
          load(dual, at) +
          Vec3{select(columns(x) < lastColumn, load(matte, at + 1) - here, 0.0F) * stepX,
               (load(matte, at + stride) - here) * (y < lastRow ? stepY : 0),
               (here - moved(before, at)) * load(step.motion.confidence, at) * stepT};
      const Vec inTime = timeWeight ? 0.0F : next.r;
      const Vec size = square(next.y) + square(next.b) + square(inTime) + 1e-12F;
      Vec3 fitted = next * min(load(edgeWeight, at) * roughInverseRoot(size), 1.0F);
      if (timeWeight) fitted.r = clamp(next.r, -load(timeWeight, at), load(timeWeight, at));
      store(dual, at, fitted);
    });
  };
  step.problem.active.forEach([&](const Rect& run) { step.motion.forEachBlock(run, update); });
}

void inheritDual(const AgentStep& step, const Planes<3>& previous, Planes<3>& dual) {
  const auto inherit = [&](const Rect& block, const Motion::Vector& vector) {
    const Shifted moved(vector, step.input.stride());
    forEachVec(block, step.input, [&](Offset at) {
      for (int i = 0; i < 2; ++i)
        store(dual[i], at, flushTiny(moved(previous[i], at) * load(step.motion.confidence, at)));
    });
  };
  step.problem.active.forEach([&](const Rect& run) { step.motion.forEachBlock(run, inherit); });
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

namespace {

HWY_EXPORT(edgeWeightOf);
HWY_EXPORT(pullFromLater);
HWY_EXPORT(updateMatte);
HWY_EXPORT(updateDual);
HWY_EXPORT(inheritDual);

struct SmoothingCache : AgentCache {
  Planes<3> dual;    ///< p across, down and in time. Zero outside the active region.
  Plane edgeWeight;  ///< g, unless the learned agent gives it.
};

SmoothingCache& cacheOf(const AgentStep& step) { return *static_cast<SmoothingCache*>(step.cache); }
Planes<3>& dualOf(const AgentStep& step) { return cacheOf(step).dual; }

class SmoothingAgent : public SolverAgent {
 public:
  [[nodiscard]] Steps steps() const override { return {.prepares = true}; }

  [[nodiscard]] std::unique_ptr<AgentCache> prepare(const Problem& problem) const override {
    auto cache = std::make_unique<SmoothingCache>();
    for (Plane& plane : cache->dual) plane = problem.estimate.filled(0);
    if (problem.couplings.edgeWeight) return cache;
    cache->edgeWeight = problem.tuning.adaptive ? HWY_DYNAMIC_DISPATCH(edgeWeightOf)(problem)
                                                : problem.estimate.filled(1);
    return cache;
  }

  void warmStart(const AgentCache& previous, const AgentStep& step) const override {
    HWY_DYNAMIC_DISPATCH(inheritDual)
    (step, static_cast<const SmoothingCache&>(previous).dual, dualOf(step));
  }

  void apply(std::span<const AgentStep> window, const Plane& boundary) const override {
    const auto updateMattes = [&] {
      for (std::size_t i = 0; i < window.size(); ++i) {
        const Plane pull = i + 1 < window.size() ? HWY_DYNAMIC_DISPATCH(pullFromLater)(
                                                       window[i + 1], dualOf(window[i + 1])[2],
                                                       window[i].problem.active)
                                                 : Plane();
        HWY_DYNAMIC_DISPATCH(updateMatte)(window[i], dualOf(window[i]), pull);
      }
    };
    updateMattes();
    for (int done = 0; done < static_cast<int>(window.back().problem.tuning.smoothingSteps);
         ++done) {
      for (std::size_t i = 0; i < window.size(); ++i) {
        HWY_DYNAMIC_DISPATCH(updateDual)
        (window[i], dualOf(window[i]), cacheOf(window[i]).edgeWeight,
         i > 0 ? window[i - 1].output : boundary);
      }
      updateMattes();
    }
  }
};

}  // namespace

std::unique_ptr<SolverAgent> makeSmoothingAgent() { return std::make_unique<SmoothingAgent>(); }

}  // namespace platematte
#endif
