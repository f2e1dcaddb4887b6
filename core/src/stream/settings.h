#pragma once

#include "options/all_options.h"
#include "stream/presets.h"
#include "support/scale.h"

namespace platematte {

/// Options with the preset's choices filled in. A frame carries its own through the graph.
struct Settings {
  /// Throws Error if the options are invalid.
  explicit Settings(AllOptions given);

  /// The least factor that brings a frame down to the preset's working size. Throws Error
  /// if the frame is too large for the preset.
  [[nodiscard]] Scale scaleFor(Size frame) const;

  AllOptions options;
  Parts parts;  ///< With the window and the tuning that the options ask for.
};

}  // namespace platematte
