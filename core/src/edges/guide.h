#pragma once

#include "plate/repair.h"

namespace platematte {

/// What the full-size solve needs to know of the neighbourhood. The planes hold the part `bounds`
/// of the picture.
struct Guide {
  Rect bounds;

  // At the working size.
  Plane depth;     ///< −1 or less far outside the subject, 0 at its outline, 1 well inside.
  Plane doubt;     ///< Above 0 where the full-size solve must start.
  Planes<4> line;  ///< For quick edges: alpha's slope in each component, and its offset.

  // At half of it, as they vary slowly.
  Plane through;     ///< 1 where the plate shows through the matte.
  Plane surround;    ///< 1 where transparent pixels take the subject's colour, for filters' sake.
  Colour subject;    ///< The mean colour of the solid subject nearby.
  Planes<6> spread;  ///< Its covariance.
  Plane shade;       ///< The backdrop's brightness over the repaired plate's.
  Planes<2> unrest;  ///< The backdrop's variance in luma and chroma, beyond the noise.
};

/// Whole tiles, to `reach` working pixels beyond the matte.
inline Rect guideBounds(const Plane& matte, const Rect& matteBounds, int reach) {
  return matteBounds.grown(reach).cells(kGroup).times(kGroup).within(matte.rect());
}

/// A part of the matte, made nearly hard.
Plane maskOf(const Plane& matte, const Rect& bounds);

/// `matteBounds` holds all of the matte. `surround` is a distance in working pixels.
Guide makeGuide(const Colour& frame, const Repair& repair, const Plane& matte,
                const Rect& matteBounds, int surround);

}  // namespace platematte
