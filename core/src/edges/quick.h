#pragma once

// The fast preset's edges: a guided filter carries the coarse matte to full size. It reads no
// plate, and finds neither hair nor the subject's own colour.

#include "edges/unmix.h"

namespace platematte {

/// Sets only the bounds, depth, doubt, surround and line.
Guide makeQuickGuide(const Colour& frame, const Plane& matte, const Rect& matteBounds,
                     int surround);

/// Returns the tile's alpha. The tile needs no backdrop.
Plane followLine(const Tile& tile);

/// Fades the colours of clear pixels to flat grey.
void fadeBackdrop(const Tile& tile, const Plane& alpha, Colour& colour);

}  // namespace platematte
