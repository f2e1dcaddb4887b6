#pragma once

#include "agents/solver_agent.h"

namespace platematte {

/// What the marks say of one frame, at the working size.
struct Prior {
  Plane odds;    ///< The log odds of alpha.
  Plane weight;  ///< 1 where they replace the agents' votes, and 0 where the plate knows better.
  // These two may be absent.
  Plane lean;     ///< The segmentation network's input: 1 on the subject, and −1 off it.
  Plane dropped;  ///< 1 on what `only-marked` leaves out, which is still not the scene.
};

/// Puts the prior into an agent's vote, before the tiles are chosen.
void imposePrior(const Prior& prior, const Tuning& tuning, Proposal& vote);

}  // namespace platematte
