#pragma once

#include "agents/solver_agent.h"
#include "refine/refiner.h"

namespace platematte {

/// The parts that a preset chooses. Nothing else in the library asks which preset is in use.
struct Parts {
  int window;
  int workingPixels;  ///< Frames are shrunk by a whole factor to at most this many pixels.
  bool mayShrink;     ///< If not, a larger frame is refused.
  bool repairsPlate;  ///< If not, the plate is judged, but not moved, relit or kept up.
  bool learned;       ///< Whether the learned agent takes part without being asked for.
  MotionModel motion;
  Estimator estimator;
  std::unique_ptr<Refiner> (*makeRefiner)(Size frame, int window);
  Tuning tuning;
};

const Parts& partsOf(Preset preset);

/// The agents that the options ask for, with those that have no weight last.
std::vector<Participant> chooseAgents(const Options& options);

}  // namespace platematte
