#pragma once

#include "plate/view.h"

namespace platematte {

/// Clears the blobs of the estimate that are only leaves or waves which have moved: their colours
/// are all in the plate close by, and the plate's are all still in the frame.
void dismissFoliage(const Colour& frame, const PlateView& view, const Rect& bounds, float tolerance,
                    Plane& estimate);

}  // namespace platematte
