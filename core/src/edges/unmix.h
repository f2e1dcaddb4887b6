#pragma once

#include "edges/guide.h"

namespace platematte {

/// How hard the full-size solve works.
struct EdgeEffort {
  int rounds = 1;          ///< Each after the first takes its priors from the last. 0 is quick.h.
  int laplacianSteps = 1;  ///< In each.
  int tile = 28;           ///< Small tiles follow an outline more closely.
  int halo = 2;            ///< Even. With it, a tile's side is a multiple of 16.
};

/// One tile with its halo, at full size.
struct Tile {
  Colour frame;
  Colour backdrop;  ///< The repaired plate.
  const Guide& guide;
  int factor;
  Point inGuide;   ///< Its corner in the guide, in full-size pixels.
  Colour subject;  ///< The subject's likely colour, if the tile knows it better than the guide.
};

/// Solves I = αF + (1 − α)B for alpha, which is not yet snapped to 0 and 1. On the way it shades
/// the tile's backdrop, and may set its subject.
Plane unmix(Tile& tile, const Noise& noise, const EdgeEffort& effort);

}  // namespace platematte
