#pragma once

#include "plate/view.h"

namespace platematte {

/// Takes out of the estimate the blobs that differ from the plate but are no objects: leaves or
/// waves that have only moved, and patches of light that have no outline. As the plate learns
/// only where the matte is empty, it would otherwise never come to know them.
void dismissImpostors(const Colour& frame, const PlateView& view, const Rect& bounds,
                      float tolerance, Plane& estimate);

}  // namespace platematte
