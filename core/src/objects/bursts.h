#pragma once

#include <optional>
#include <span>

#include "image/blobs.h"

namespace platematte {

/// Notices when shapes appear right across the picture from one frame to the next. Nothing arrives
/// that fast, but a keyframe that has lost its end spoils whole rows until the next keyframe.
class BurstDetector {
 public:
  /// Takes each frame's shapes, `seconds` after the last. Returns whether a burst is in the
  /// picture, or has only just gone.
  bool update(std::span<const Blob> shapes, int width, double seconds);

 private:
  std::optional<double> lastSpread_;    // The share of the columns that had a shape in them.
  std::optional<double> spreadBefore_;  // The same before the burst, while that lasts.
  double aftermath_ = 0;                // The seconds that are left of it.
};

}  // namespace platematte
