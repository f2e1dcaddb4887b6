#pragma once

#include "agents/solver_agent.h"

namespace platematte {

inline constexpr int kFeatures = 16;

/// Writes the network's inputs for one row of a frame, from `left` to `right`, which are multiples
/// of kGroup. Each feature follows the last after `stride` values. `previous` may be empty.
void writeFeatures(const Observation& now, const Observation& previous, int y, int left, int right,
                   std::int16_t* to, Offset stride);

}  // namespace platematte
