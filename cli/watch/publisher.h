#pragma once

#include <nlohmann/json_fwd.hpp>

#include "watch/mqtt_topics.h"
#include "watch/services.h"

namespace platematte::cli {

/// Sends one camera's events and status to standard output, MQTT, the webhook and the page.
class Publisher {
 public:
  /// All three must outlive it.
  Publisher(const CameraConfig& camera, const Services& services, StatusSlot& slot)
      : camera_(camera), services_(services), slot_(slot) {}

  /// Follows the configuration. To be called at the start and after each change.
  void configure();
  /// Gives the broker a moment to take the last messages, and warns of those that it has not.
  void disconnect();

  void publishEvent(const nlohmann::ordered_json& event);
  /// The open events go on in this clip.
  void publishClip(const fs::path& clip);
  /// With a null `frame`, the page keeps the last one.
  void publishStatus(const CameraStatus& status, GstSample* frame);

  [[nodiscard]] bool wantsSnapshots() const { return mqtt_ && mqtt_->config().snapshots; }
  void publishSnapshot(const std::string& jpeg);

 private:
  const CameraConfig& camera_;
  const Services& services_;
  StatusSlot& slot_;
  std::optional<MqttTopics> mqtt_;
};

}  // namespace platematte::cli
