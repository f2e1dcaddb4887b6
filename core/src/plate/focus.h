#pragma once

#include "support/plane.h"

namespace platematte {

/// Defocus is the variance of a blur, in squared working pixels. It goes in these steps.
inline constexpr float kDefocusStep = 0.5F;

/// With extended margins.
Colour defocused(const Colour& picture, float defocus);

/// The defocus of a frame, from its softened luma and that of a plate which has `present` already.
/// `cells` are those that lie in both, and `subject` has a value for each cell.
float measureDefocus(const Plane& frame, const Plane& plate, float present, const Rect& cells,
                     const Plane& subject);

}  // namespace platematte
