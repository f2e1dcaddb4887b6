#pragma once

#include "plate/view.h"

namespace platematte {

/// Clears the blobs of the estimate that are only leaves or waves which have moved: their colours
/// are all in the plate close by, and the plate's are all still in the frame. One stands if the
/// segmentation network is sure of it by its log `odds`, which may be absent.
void dismissFoliage(const Colour& frame, const PlateView& view, const Rect& bounds, float tolerance,
                    const Plane& odds, Plane& estimate);

}  // namespace platematte
