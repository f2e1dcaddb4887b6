#pragma once

// What preset=paper has in place of the evidence and the full-size edges. docs/paper.md gives the
// reading of each formula.

#include "agents/solver_agent.h"
#include "edges/cutter.h"
#include "evidence/evidence.h"

namespace platematte {

/// rc, from the bilateral mean of ‖I − P‖². Both pictures are RGB, with margins extended in full.
Plane colourTerm(const Colour& frame, const Colour& plate, const Tuning& tuning);

/// re: in each flood-filled superpixel, the share of edge pixels whose gradient is not the plate's.
Plane edgeTerm(const Colour& frame, const Colour& plate, const Tuning& tuning);

/// r0 = rc · re, with every tile active. `ignored` may be absent, and `sensitivity` scales σδ.
Evidence weighAsPublished(const Colour& frame, const Repair& repair, const Plane& ignored,
                          Tuning tuning, double sensitivity);

/// Writes the consensus, which is at full size and may be absent, as the alpha.
void cutAsPublished(const Take& take, const Plane& matte, Backdrop backdrop);

}  // namespace platematte
