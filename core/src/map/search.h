#pragma once

#include <optional>

#include "map/scene_map.h"

namespace platematte {

/// Looks all over the map for a frame's coarse detail. Returns `camera`, turned to where that
/// agrees best, to within a few pixels. `luma` has the mean of each of the frame's cells.
std::optional<Pose> searchMap(const SceneMap& map, const Pose& camera, const Plane& luma);

}  // namespace platematte
