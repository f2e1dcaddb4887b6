#pragma once

#include "agents/solver_agent.h"

namespace platematte {

/// What variances are multiplied by. The ends of the scale ask for three times the contrast, and
/// for a third of it.
inline float toleranceOf(double sensitivity) {
  return static_cast<float>(std::pow(9.0, 1 - 2 * sensitivity));
}

/// The background agent's r0, from the pooled log odds of subject against plate or shadow.
Proposal weighEvidence(const AgentInput& input);

}  // namespace platematte
