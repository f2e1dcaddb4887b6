#pragma once

#include "image/region.h"
#include "plate/view.h"

namespace platematte {

/// What variances are multiplied by. The ends of the scale ask for three times the contrast, and
/// for a third of it.
inline float toleranceOf(double sensitivity) {
  return static_cast<float>(std::pow(9.0, 1 - 2 * sensitivity));
}

/// The tiles in which anything may be: where a few neighbouring pixels are further from the plate
/// than its noise explains.
Region findChanges(const Colour& frame, const PlateView& plate, float tolerance);

/// A subject that runs into the border that the plate does not cover goes on through it.
void extendBeyondPlate(const Rect& covered, Plane& odds);

}  // namespace platematte
