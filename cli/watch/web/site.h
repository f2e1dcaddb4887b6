#pragma once

#include "watch/services.h"
#include "watch/status.h"

namespace platematte::cli {

/// All that the page can know of a camera. Its address is not here, and so cannot be shown.
struct SiteCamera {
  std::string label;
  Layout layout;
  std::shared_ptr<const StatusSlot> slot;
};

/// What the server serves.
struct Site {
  WebConfig config;
  Services services;
  std::vector<SiteCamera> cameras;
};

}  // namespace platematte::cli
