#pragma once

#include "watch/event_log.h"
#include "watch/saved_layouts.h"
#include "watch/storage.h"
#include "watch/webhook.h"

namespace platematte::cli {

/// What all cameras share. Whatever is not configured is null or empty.
struct Services {
  fs::path state;
  std::optional<MqttConfig> mqtt;
  std::shared_ptr<Storage> storage;
  std::shared_ptr<Webhook> webhook;
  std::shared_ptr<EventLog> log;  ///< There is one if there is a page, or a folder to keep it in.
  std::shared_ptr<SavedLayouts> layouts;  ///< Never null.
  bool hasPage = false;
};

}  // namespace platematte::cli
