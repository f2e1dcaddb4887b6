#pragma once

#include "plate/align.h"
#include "plate/placement.h"

namespace platematte {

/// The flow that `start.map` leaves over, followed on from `start.flow`. It is empty if it would
/// be below `least` pixels everywhere. `subject` has a value for each cell.
Grid<Position> followFlow(const Pyramid& frame, const Pyramid& plate, const Plane& subject,
                          Placement start, double least);

}  // namespace platematte
