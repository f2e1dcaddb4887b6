#pragma once

#include "agents/solver_agent.h"

namespace platematte {

/// Sets a part of `odds` to the network's log odds that each pixel is subject. The network sees
/// only that part, whose sides and corner are multiples of 16. `previous` may be empty.
void runNetwork(const Observation& now, const Observation& previous, const Rect& part, Plane& odds);

}  // namespace platematte
