#pragma once

#include "agents/solver_agent.h"

namespace platematte {

/// Sets the problem's tiles and its estimate from its proposals. A tile is solved where any
/// proposal is in doubt or two disagree, so no agent can hide a subject from the others.
/// `weights` are the agents'. `ignored` is 1 where nothing may be subject, or absent.
void chooseTiles(Problem& problem, std::span<const float> weights, const Plane& ignored);

/// 1 where a binding proposal and the matte agree on subject, and −1 where they agree on backdrop.
/// Absent if no proposal is binding.
Plane findPins(const Problem& problem, const Plane& matte);

}  // namespace platematte
