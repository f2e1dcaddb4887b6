#pragma once

#include "agents/solver_agent.h"

namespace platematte {

/// The background agent's r0, from the pooled log odds of subject against plate or shadow.
std::optional<Proposal> weighEvidence(const AgentInput& input);

}  // namespace platematte
