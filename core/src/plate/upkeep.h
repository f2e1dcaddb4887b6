#pragma once

#include "plate/repair.h"

namespace platematte {

/// 1 where a frame may teach the plate, and 0 on and near the subject. Has extended margins.
Plane teachable(const Repair& repair, const Plane& matte, int margin);

/// Moves a stored plate and its variances towards what the lesson shows, by the given shares.
void followSlowChange(const Lesson& lesson, float meanRate, float varianceRate, Colour& mean,
                      Planes<2>& variance);

/// 1 where a plate's luma is at the sensor's limit.
Plane burntOut(const Plane& luma);

}  // namespace platematte
