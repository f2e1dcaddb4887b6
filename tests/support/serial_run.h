#pragma once

#include "stream/stages.h"
#include "support/footage.h"

namespace platematte::test {

/// Runs the stages one at a time, without the graph, and keeps what each has made.
class SerialRun {
 public:
  /// With a seed, the next stage is any of those that the graph would allow, of any frame.
  SerialRun(const Footage& footage, PlanePool& pool, unsigned seed = 0);

  std::vector<JobPtr> jobs;  ///< The last one is the request to empty the window.
  std::vector<std::shared_ptr<const Problem>> problems;
  std::vector<Picture> inputs;
  std::vector<Picture> outputs;
};

}  // namespace platematte::test
