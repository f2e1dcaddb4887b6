#pragma once

#include "plate/align.h"
#include "plate/placement.h"

namespace platematte {

/// The flow that `start.map` leaves over, followed on from `start.flow`. It is empty if it would
/// be negligible. `subject` has a value for each cell.
Grid<Position> followFlow(const Pyramid& frame, const Pyramid& plate, const Plane& subject,
                          Placement start);

}  // namespace platematte
