#pragma once

#include <span>

#include "agents/solver_agent.h"
#include "refine/refine.h"

namespace platematte {

/// What one agent proposed, kept to be looked at.
struct Pane {
  Role role = Role::other;
  bool proposed = false;
  Plane matte;       ///< Absent is clear.
  Plane confidence;  ///< Absent is full.
};

Pane paneOf(Role role, const std::optional<Proposal>& proposal);

/// Puts in the alpha that the votes became. The panes are those of all the agents, in order.
void showUnmixed(const Problem& problem, std::span<Pane> panes);

/// Draws View::agents: a labelled grid of the background, learned and guide agents' proposals, the
/// consensus, and then own agents' proposals.
void drawPanes(const FullFrame& frame, std::span<const Pane> proposals, const Plane& consensus);

}  // namespace platematte
