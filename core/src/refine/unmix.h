#pragma once

#include "refine/refiner.h"
#include "refine/tile.h"

namespace platematte {

/// Solves I = αF + (1 − α)B for alpha, which is not yet snapped to 0 and 1. On the way it shades
/// the tile's backdrop, and may set its subject.
Plane unmix(Tile& tile, const Noise& noise, const UnmixingEffort& effort);

}  // namespace platematte
