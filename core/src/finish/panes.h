#pragma once

#include <span>

#include "agents/solver_agent.h"
#include "refine/refiner.h"

namespace platematte {

/// What one agent proposed, kept to be looked at.
struct Pane {
  Role role = Role::other;
  Plane matte;       ///< Absent is clear.
  Plane confidence;  ///< Absent is full.
};

Pane paneOf(Role role, const Proposal& proposal);

/// Draws View::agents: a labelled grid of the background, learned and guide agents' proposals, the
/// consensus, and then own agents' proposals.
void drawPanes(const FullFrame& frame, std::span<const Pane> proposals, const Plane& consensus);

}  // namespace platematte
