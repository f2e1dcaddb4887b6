#pragma once

#include <vector>

#include "agents/solver_agent.h"
#include "platematte/summary.h"

namespace platematte {

/// One agent's variables for one frame. The names in the comments are the paper's.
struct AgentState {
  float weight = 0;  ///< μ. Those of a frame sum to 1.
  Plane input;       ///< v, the matte plus this agent's tension u.
  Plane output;      ///< F(v).
  std::unique_ptr<AgentCache> cache;
};

/// One frame's variables in the solver. Outside the active region its mattes are 1 where solid and
/// 0 elsewhere. They are absent if that region is empty.
struct FrameState {
  [[nodiscard]] AgentStep stepOf(std::size_t agent) {
    AgentState& own = agents[agent];
    return {*problem, problem->proposals[agent], *motion, own.input, own.output, own.cache.get()};
  }

  [[nodiscard]] bool startsFrom(const FrameState* previous) const {
    return previous != nullptr && previous->matte && problem->tuning.warmStart > 0;
  }

  std::shared_ptr<const Problem> problem;
  std::shared_ptr<const Motion> motion;
  std::vector<AgentState> agents;
  Plane matte;  ///< x, within 0 and 1.
  int iterations = 0;
  double residual = 0;
  StopReason stop = StopReason::empty;
};

/// The agents' planes of a frame that is done with them. Most tiles of the next frame hold the
/// same.
struct SpareVariables {
  std::vector<AgentState> agents;
  Region active;
  Region solid;
};

/// Starts the matte and tensions from those of `previous`, moved with the subject, where the motion
/// is sure, and from the estimate elsewhere. `previous` may be null.
void initialise(FrameState& state, const FrameState* previous, SpareVariables spare = {});

/// Takes one step towards the equilibrium, once every agent has answered. Sets the matte, and the
/// residual: the RMS distance of the answers from the matte that they were asked about.
void mannStep(FrameState& state);

}  // namespace platematte
