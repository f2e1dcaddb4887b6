#pragma once

#include "refine/priors.h"

namespace platematte {

/// One tile with its halo, at full size.
struct Tile {
  Colour frame;
  const Priors& priors;
  int factor;         ///< Full-size pixels to a working pixel.
  Point inPriors;     ///< Its corner in the priors, in full-size pixels.
  Colour backdrop;    ///< The repaired plate, if the refiner reads it.
  Colour foreground;  ///< αF, once the refiner has found it.
  Colour subject;     ///< The subject's likely colour, if the tile knows it better than the priors.
};

}  // namespace platematte
