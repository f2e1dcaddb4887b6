#pragma once

// What follows the consensus decides nothing: it carries the matte to full size and writes it.

#include <functional>

#include "image/raster.h"
#include "platematte/options.h"
#include "refine/local_model.h"
#include "support/scale.h"

namespace platematte {

/// A frame on its way out, at full size.
struct FullFrame {
  const Raster& input;
  const Canvas& output;
  const Scale& scale;
  PlanePool& pool;
  /// Reads a part of the plate as it would look in this frame. Its width is a multiple of kGroup.
  std::function<Colour(const Rect&)> plate;
};

// Both write the cut-out, and return the part of the frame outside which all is clear.

/// Evaluates the model in the blocks that are mixed, and copies or clears the others.
Rect writeFromModel(const FullFrame& frame, const LocalModel& model, Backdrop backdrop);

/// The paper's consensus is at full size already, and is written as it is. It may be absent.
Rect writeAsPublished(const FullFrame& frame, const Plane& matte, Backdrop backdrop);

}  // namespace platematte
