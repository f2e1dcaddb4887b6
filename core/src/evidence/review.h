// Before the matting network runs, the background agent's evidence amends the learned agent's vote
// by what the plate proves, and which no small network is sure to know.
#pragma once

#include "agents/solver_agent.h"

namespace platematte {

/// Settles the vote's doubts by the evidence, adds what has a colour that no light could give the
/// plate, and takes out leaves that have only stirred. Where the plate shows through the subject,
/// that is no longer called solid. Returns the veils, which are absent if there are none.
Veils reviewVote(const AgentInput& input, const Proposal& evidence, Proposal& vote);

}  // namespace platematte
