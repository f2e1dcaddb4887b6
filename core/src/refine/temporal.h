#pragma once

#include "refine/history.h"
#include "refine/tile.h"

namespace platematte {

/// How a tile follows on from the frame before.
struct Carry {
  const History& history;
  Rect rect;        ///< The tile with its halo, in the frame.
  Position motion;  ///< About how far from there it was, in full-size pixels.
  bool followed;    ///< If not, the motion is taken as it is.
  float memory;     ///< The share of the answer that comes from earlier frames, where they match.
};

/// Improves a tile's alpha from the frame before, and sets its foreground. Both are left as they
/// are where that frame does not explain this one, so nothing trails.
void carryOver(const Carry& carry, const Noise& noise, Tile& tile, Plane& alpha);

}  // namespace platematte
