#pragma once

#include "watch/config.h"

namespace platematte::cli {

/// Runs one frame through the element with all of a camera's properties, and throws a UsageError if
/// that fails. No camera is connected to: a drawn frame stands in for its pictures.
void tryProperties(const CameraConfig& camera);

}  // namespace platematte::cli
