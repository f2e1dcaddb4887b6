#pragma once

#include "plate/view.h"

namespace platematte {

/// Where frame and plate are both burnt out, they match whatever is there. This gives such a
/// patch to the subject if that surrounds it, and somewhere runs into it without an edge.
void fillBlindSpots(const Colour& frame, const PlateView& view, const Rect& bounds,
                    Plane& estimate);

}  // namespace platematte
