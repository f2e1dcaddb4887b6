#pragma once

#include "agents/solver_agent.h"
#include "platematte/options.h"

namespace platematte {

/// The parts that a preset chooses. Nothing else in the library asks which preset is in use.
struct Parts {
  int window;
  int workingPixels;         ///< Frames are shrunk by a whole factor to at most this many pixels.
  bool mayShrink = true;     ///< If not, a larger frame is refused.
  bool repairsPlate = true;  ///< If not, the plate is judged, but not moved, relit or kept up.
  bool learned = true;       ///< Whether the learned agent takes part.
  MotionModel motion = MotionModel::followed;
  Tuning tuning;
};

/// With the fitted constants, if the matting network runs.
Parts partsOf(const Options& options);

/// The agents that the options ask for, with those that have no weight last.
std::vector<Participant> chooseAgents(const Options& options);

}  // namespace platematte
