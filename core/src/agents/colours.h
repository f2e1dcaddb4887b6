#pragma once

#include "plate/observation.h"

namespace platematte {

/// The colours of backdrop and subject near each pixel of a box, from which it is unmixed. The
/// planes hold the box alone. training/colours.py computes the same.
struct LocalColours {
  /// `logOdds` are those of presence and of a coarse alpha. The box is made of whole 16x16 tiles.
  LocalColours(const Observation& now, const Rect& part, Planes<2> logOdds);

  Rect box;
  Planes<2> odds;
  Colour frame;
  Colour plate;
  Plane known;      ///< As knownAt() gives it.
  Plane variance;   ///< Of a pixel of the backdrop, in the metric of colours-inl.h.
  Plane coarse;     ///< The alpha that the odds give.
  Colour backdrop;  ///< The plate, shaded and tinted as it is beside the subject.
  Plane purity;     ///< A pixel's weight among the colours of its eight neighbours.

  // At half size, as they vary slowly.
  Plane shading;     ///< The backdrop's brightness over the plate's, less 1.
  Plane unevenness;  ///< The variance of the frame about that backdrop.
  Colour near;       ///< The subject's mean colour close by, with more weight on its purer pixels.
  Colour solid;      ///< That of its nearest solid part.
};

/// Turns sums of weighted values, and last of their weights, into the means nearby. Gaps are
/// filled from the nearest data.
void meanNearby(std::span<Plane> sums);

}  // namespace platematte
