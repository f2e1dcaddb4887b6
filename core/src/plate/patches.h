#pragma once

#include <vector>

#include "support/plane.h"

namespace platematte {

/// What a small patch says about the shift between frame and plate, whatever its lighting.
struct Patch {
  Position centre;
  float correlation = 0;
  float misfit = 0;              ///< The variance of the difference, once the contrasts are equal.
  float xx = 0, xy = 0, yy = 0;  ///< The mean products of the plate's gradients.
  float pullX = 0, pullY = 0;    ///< The mean of the gradient times the difference.
};

/// Compares `frame` with `plate` seen through `map`, in a few hundred patches within `inside`.
std::vector<Patch> comparePatches(const Plane& frame, const Plane& plate, const Affine& map,
                                  const Rect& inside);

/// Fine detail with its local contrast evened out, so that lighting and strong edges count less.
/// It is zero outside `inside`, margins included.
Plane evenDetail(const Plane& luma, const Rect& inside);

struct Shift {
  Point by;
  float score = 0;
};

/// The whole-pixel shift into `plate`, up to `reach`, at which two planes of evenDetail() agree
/// best.
Shift bestShift(const Plane& frame, const Plane& plate, int reach);

}  // namespace platematte
