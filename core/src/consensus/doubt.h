#pragma once

#include "agents/solver_agent.h"

namespace platematte {

/// A matte between 0 and 1 means a mixture, or else doubt. A small shape has no hair or gaps that
/// a camera resolves, so there it is doubt unless the picture shows otherwise, and this settles it.
/// `factor` is the full-size pixels to a working pixel.
void settleDoubt(const Problem& problem, int factor, Plane& matte);

}  // namespace platematte
