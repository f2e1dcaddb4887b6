#pragma once

#include "platematte/summary.h"
#include "watch/config.h"

namespace platematte::cli {

/// Whether an object's box, in a picture of this size, and the zone have any point in common.
bool touches(const Object& object, int width, int height, const Polygon& zone);

}  // namespace platematte::cli
