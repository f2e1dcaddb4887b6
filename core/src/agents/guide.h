#pragma once

#include "agents/solver_agent.h"
#include "image/raster.h"
#include "support/scale.h"

namespace platematte {

struct Prior;

/// What the input's alpha and the marks say of one frame, at the working size.
struct Guide {
  Plane lean;     ///< From −1 for backdrop, through 0, to 1 for subject.
  Plane subject;  ///< 1 where it clearly says subject, and 0 elsewhere. Absent if that is nowhere.
  std::shared_ptr<const Prior> prior;  ///< Null unless something has been marked.
};

/// The marks' prior for an agent's frame, or null.
inline const Prior* priorOf(const AgentInput& input) {
  return input.guide != nullptr ? input.guide->prior.get() : nullptr;
}

/// Where a format keeps its alpha, whether or not it can be written. Throws Error if it has none.
Component guideComponent(PixelFormat format);

/// The raster's layout must name its alpha.
Guide readGuide(const Raster& input, const Scale& scale, PlanePool& pool);

/// Moves another agent's proposal towards the guide's, as far as the guide is confident.
void steer(const Proposal& guide, Proposal& other);

}  // namespace platematte
