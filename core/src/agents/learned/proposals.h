#pragma once

#include "agents/colours.h"
#include "agents/learned/tensor.h"
#include "agents/solver_agent.h"

namespace platematte {

/// Runs the matting network's trunk on a box, and if `twice` the turned network's too.
std::vector<Tensor> analyseBox(const LocalColours& colours, bool twice);

/// Writes its answer for a part of the box, in the box's own coordinates. The planes that it writes
/// to hold the whole picture.
void proposeAlpha(const LocalColours& colours, std::span<const Tensor> trunks, const Rect& part,
                  Proposal& learned, Proposal& background, Couplings& couplings);

}  // namespace platematte
