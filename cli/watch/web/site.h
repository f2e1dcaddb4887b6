#pragma once

#include "watch/services.h"
#include "watch/status.h"

namespace platematte::cli {

/// All that the server knows of a camera.
struct SiteCamera {
  std::string name;  ///< It may be the camera's host, so only the label is shown.
  std::string label;
  std::shared_ptr<const StatusSlot> slot;
};

/// What the server serves.
struct Site {
  WebConfig config;
  Services services;
  std::vector<SiteCamera> cameras;
};

}  // namespace platematte::cli
