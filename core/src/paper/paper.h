#pragma once

// What preset=paper has in place of the evidence. docs/paper.md gives the
// reading of each formula.

#include "agents/solver_agent.h"

namespace platematte {

/// rc, from the bilateral mean of ‖I − P‖². Both pictures are RGB, with margins extended in full.
Plane colourTerm(const Colour& frame, const Colour& plate, const Tuning& tuning);

/// re: in each flood-filled superpixel, the share of edge pixels whose gradient is not the plate's.
Plane edgeTerm(const Colour& frame, const Colour& plate, const Tuning& tuning);

/// r0 = rc · re, for the whole picture. The sensitivity scales σδ.
std::optional<Proposal> weighAsPublished(const AgentInput& input);

}  // namespace platematte
