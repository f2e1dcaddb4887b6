#pragma once

#include "agents/solver_agent.h"

namespace platematte {

/// Turns the background and the learned agents' proposals from votes on where the subject is into
/// true alpha, in the active tiles. Sets the problem's couplings, presence and estimate.
/// `ignored` is 1 where nothing may be subject, or absent.
void unmixTiles(Problem& problem, std::span<const Participant> agents, const Plane& ignored);

}  // namespace platematte
