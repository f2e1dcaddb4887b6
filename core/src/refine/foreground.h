#pragma once

#include "refine/tile.h"

namespace platematte {

/// A tile's last luma and alpha, or absent planes.
struct TileMemory {
  Plane luma;
  Plane alpha;
};

/// Averages alpha with the last frame's where the picture has not changed, and remembers it. Then
/// makes nearly clear pixels exactly clear, and nearly solid ones exactly solid.
void stabilise(const Plane& luma, float noise, Plane& alpha, TileMemory& memory);

/// Turns the frame's colours into the straight ones to output. Solid pixels stay, soft ones get
/// the subject's own colour, and clear ones that of the subject nearby, fading to flat grey.
void estimateForeground(const Tile& tile, Plane& alpha, Colour& colour);

}  // namespace platematte
