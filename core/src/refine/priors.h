#pragma once

#include "plate/view.h"

namespace platematte {

/// The consensus for one frame, and what it was found from, at the working size.
struct CoarseMatte {
  const Colour& frame;
  const PlateView& plate;
  const Plane& matte;
  Rect bounds;        ///< Holds all of the matte.
  const Plane& pins;  ///< 1 where alpha must be 1, −1 where it must be 0, or absent.
};

/// What the full-size solve needs to know of the neighbourhood. The planes hold the part `bounds`
/// of the picture.
struct Priors {
  Rect bounds;

  // At the working size.
  Plane alpha;       ///< For the published method alone: the answer itself.
  Plane pins;        ///< As in CoarseMatte.
  Plane insideness;  ///< −1 or less far outside the subject, 0 at its outline, 1 well inside.
  Plane doubt;       ///< Above 0 where the full-size solve must start.
  Planes<4> line;    ///< For the guided filter: alpha's slope in each component, and its offset.

  // At half of it, as they vary slowly.
  Plane through;   ///< 1 where the plate shows through the matte.
  Plane deep;      ///< 1 far inside the subject, unless the plate shows through nearby.
  Plane surround;  ///< 1 where transparent pixels take the subject's colour, for filters' sake.
  Colour subject;  ///< The mean colour of the solid subject nearby.
  Planes<6> covariance;  ///< Of that colour.
  Planes<2> shade;       ///< The backdrop's luma and chroma over the repaired plate's.
  Planes<2> variance;    ///< The backdrop's variance in luma and chroma, beyond the noise.
};

/// Sets only the pins, and the bounds: whole tiles, to `reach` working pixels beyond the matte.
/// They are empty if the matte is too faint to show.
Priors emptyPriors(const CoarseMatte& coarse, int reach);

/// A part of the matte, made nearly hard.
Plane maskOf(const Plane& matte, const Rect& bounds);

/// The priors for unmixing. `surround` is a distance in working pixels.
Priors measurePriors(const CoarseMatte& coarse, int surround);

}  // namespace platematte
