#pragma once

#include "agents/solver_agent.h"
#include "edges/unmix.h"
#include "platematte/options.h"

namespace platematte {

/// Options with the preset's choices filled in. A frame carries its own through the graph.
struct Settings {
  /// Throws Error if the options are invalid.
  explicit Settings(Options given);

  /// The least factor that brings a frame down to the preset's working size. Throws Error
  /// if the frame is too large for the preset.
  [[nodiscard]] Scale scaleFor(Size frame) const;
  [[nodiscard]] bool published() const { return options.preset == Preset::paper; }

  Options options;
  int window = 2;
  int workingPixels = 140'000;
  Tuning tuning;
  EdgeEffort edges;
};

}  // namespace platematte
