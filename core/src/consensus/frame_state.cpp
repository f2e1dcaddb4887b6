#include "consensus/frame_state.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "consensus/frame_state.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// A squared change of colour that is not yet motion.
constexpr float kSlightChange = 60;

void initialiseKernel(FrameState& state, const FrameState* previous) {
  const Problem& problem = *state.problem;
  const float changeScale = 1 / (6.0F * problem.plate().noise.luma + kSlightChange);
  const bool warm = state.startsFrom(previous);
  problem.active.forEach([&](const Rect& run) {
    forEachVec(run, state.matte, [&](Offset at) {
      Vec still = 0.0F;
      if (previous != nullptr) {
        // Against the plate, so that a change of exposure is not motion.
        const Vec3 change =
            (load(problem.frame(), at) - load(problem.plate().mean, at)) -
            (load(previous->problem->frame(), at) - load(previous->problem->plate().mean, at));
        still = 1.0F / (square(squaredNorm(change) * changeScale) + 1.0F);
      }
      store(state.temporalWeight, at, problem.tuning.adaptive ? still : 1.0F);
      const Vec cold = unit(load(problem.estimate, at));
      // Beside a change the evidence changes too, and the old tensions are a worse start than none.
      if (warm) still *= ramp(abs(cold - unit(load(previous->problem->estimate, at))), 0.3F, 0.1F);
      const auto start = [&](const Plane& last) {
        return flushTiny(mix(cold, load(last, at), still));
      };
      const Vec matte = warm ? start(previous->matte) : cold;
      store(state.matte, at, matte);
      for (std::size_t i = 0; i < state.agents.size(); ++i) {
        store(state.agents[i].input, at, warm ? start(previous->agents[i].input) : cold);
        store(state.agents[i].output, at, matte);
      }
    });
  });
}

/// The equilibrium has F_i(x + u_i) = x for every agent, and Σ μ_i u_i = 0 (the paper's
/// section 3.2). With v_i = x + u_i, and G the map that replaces each v_i by their weighted mean,
/// it is a fixed point of (2G − Id)(2F − Id), which the damped Mann iteration finds:
///
///     v ← (1 − ρ) v + ρ (2G − Id)(2F − Id) v.
///
/// For one agent that is v_i ← v_i + 2ρ (2 mean(F(v)) − mean(v) − F_i(v_i)), and x is the new mean.
void mannStepKernel(FrameState& state) {
  const float rho = state.problem->tuning.rho;
  const double total = state.problem->active.sum([&](const Rect& run) {
    return sumOver(run, state.matte, [&](Offset at) {
      Vec squares = 0.0F;
      Vec meanInput = 0.0F;
      Vec meanOutput = 0.0F;
      for (const AgentState& agent : state.agents) {
        meanInput += load(agent.input, at) * agent.weight;
        meanOutput += load(agent.output, at) * agent.weight;
      }
      for (AgentState& agent : state.agents) {
        const Vec answer = load(agent.output, at);
        squares += square(answer - meanInput) * agent.weight;
        const Vec next =
            load(agent.input, at) + (meanOutput * 2.0F - meanInput - answer) * (2 * rho);
        store(agent.input, at, clamp(next, -kWildestMatte, kWildestMatte));
      }
      store(state.matte, at, unit(mix(meanInput, meanOutput, 2 * rho)));
      return squares;
    });
  });
  state.residual = std::sqrt(total / state.problem->active.pixels());
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(initialiseKernel);
void initialise(FrameState& state, const FrameState* previous) {
  const Plane& model = state.problem->estimate;
  state.temporalWeight = model.filled(0);
  state.matte = model.filled(0);
  for (const Rect& run : state.problem->solid.runs()) state.matte.fill(run, 1);
  for (AgentState& agent : state.agents) {
    agent.input = state.matte.copy();
    agent.output = state.matte.copy();
  }
  HWY_DYNAMIC_DISPATCH(initialiseKernel)(state, previous);
}

HWY_EXPORT(mannStepKernel);
void mannStep(FrameState& state) { HWY_DYNAMIC_DISPATCH(mannStepKernel)(state); }

}  // namespace platematte
#endif
