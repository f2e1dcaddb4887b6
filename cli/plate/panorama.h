#pragma once

#include "plate/estimate.h"

namespace platematte::cli {

/// Follows the camera through the whole take, and makes a panorama of the median of what it saw.
/// There is none if the camera turns out to be fixed.
std::optional<BuiltPlate> buildPanorama(Source source, const BuildOptions& options);

}  // namespace platematte::cli
