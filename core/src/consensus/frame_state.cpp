#include "consensus/frame_state.h"

#include "consensus/tiles.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "consensus/frame_state.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

#include "motion/shifted-inl.h"

/// Changes of the estimate up to which a start is wholly warm, and from which it is cold.
constexpr float kWarmChange = 0.3F;
constexpr float kColdChange = 0.7F;

void startBlock(FrameState& state, const FrameState* previous, const Rect& block,
                const Motion::Vector& vector) {
  const Plane& estimate = state.problem->estimate;
  const Shifted moved(vector, estimate.stride());
  const float followed = state.problem->tuning.changeFollowed;
  forEachVec(block, estimate, [&](Offset at) {
    const Vec cold = unit(load(estimate, at));
    Vec warmth = 0.0F;
    Vec change = 0.0F;
    if (previous != nullptr) {
      // Where the proposals have changed, the old tensions are a worse start than none.
      change = cold - unit(moved(previous->problem->estimate, at));
      warmth = load(state.motion->confidence, at) * ramp(abs(change), kColdChange, kWarmChange);
    }
    const auto start = [&](const Plane& last) {
      return flushTiny(mix(cold, moved(last, at) + change * followed, warmth));
    };
    const Vec matte = previous != nullptr ? unit(start(previous->matte)) : cold;
    store(state.matte, at, matte);
    for (std::size_t i = 0; i < state.agents.size(); ++i) {
      store(state.agents[i].input, at,
            previous != nullptr ? start(previous->agents[i].input) : cold);
      store(state.agents[i].output, at, matte);
    }
  });
}

void initialiseKernel(FrameState& state, const FrameState* previous) {
  const FrameState* start = state.startsFrom(previous) ? previous : nullptr;
  state.problem->active.forEach([&](const Rect& run) {
    state.motion->forEachBlock(run, [&](const Rect& block, const Motion::Vector& vector) {
      startBlock(state, start, block, vector);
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

namespace {

/// The tiles outside the problem's active region that the spare planes do not have right.
Region outdatedTiles(const Problem& problem, const SpareVariables& spare) {
  const Size size = problem.estimate.size();
  const Grid<TileKind> before = kindsOf(spare.active, spare.solid, size);
  const Grid<TileKind> now = kindsOf(problem.active, problem.solid, size);
  Grid<std::uint8_t> tiles(now.size());
  for (int i = 0; i < tiles.count(); ++i)
    tiles[i] = now[i] != TileKind::active && now[i] != before[i] ? 1 : 0;
  return Region(tiles, kSolverTile.height);
}

Plane renewed(Plane spare, const Plane& matte, const Region& outdated) {
  for (const Rect& run : outdated.runs()) {
    for (int y = run.top; y < run.bottom; ++y)
      std::copy_n(matte.row(y) + run.left, run.width(), spare.row(y) + run.left);
  }
  return spare;
}

}  // namespace

HWY_EXPORT(initialiseKernel);
void initialise(FrameState& state, const FrameState* previous, SpareVariables spare) {
  const Plane& model = state.problem->estimate;
  state.matte = model.filled(0);
  for (const Rect& run : state.problem->solid.runs()) state.matte.fill(run, 1);
  const Region outdated = outdatedTiles(*state.problem, spare);
  for (std::size_t i = 0; i < state.agents.size(); ++i) {
    for (Plane AgentState::*plane : {&AgentState::input, &AgentState::output}) {
      state.agents[i].*plane =
          spare.agents.empty() ? state.matte.copy()
                               : renewed(std::move(spare.agents[i].*plane), state.matte, outdated);
    }
  }
  HWY_DYNAMIC_DISPATCH(initialiseKernel)(state, previous);
}

HWY_EXPORT(mannStepKernel);
void mannStep(FrameState& state) { HWY_DYNAMIC_DISPATCH(mannStepKernel)(state); }

}  // namespace platematte
#endif
