#pragma once

#include "refine/tile.h"

namespace platematte {

/// Makes nearly clear pixels exactly clear, and nearly solid ones exactly solid.
void snapAlpha(Plane& alpha);

/// Turns the frame's colours into the straight ones to output. Solid pixels stay, soft ones get
/// the subject's own colour, and clear ones that of the subject nearby, fading to flat grey.
void estimateForeground(const Tile& tile, Plane& alpha, Colour& colour);

}  // namespace platematte
