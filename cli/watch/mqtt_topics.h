#pragma once

#include "watch/mqtt_client.h"
#include "watch/status.h"

namespace platematte::cli {

/// One camera's topics, and their entities in Home Assistant. Each camera has its own connection,
/// so that the last will marks just that camera as unavailable.
class MqttTopics {
 public:
  MqttTopics(const MqttConfig& config, const std::string& camera);

  /// Announces the entities of this layout, and withdraws those of zones and lines that have gone.
  void announce(const Layout& layout);
  void publishEvent(const std::string& json);
  void publishStatus(const CameraStatus& status);
  void publishSnapshot(const std::string& jpeg);
  /// Disconnects, and returns the events that the broker has not taken.
  std::vector<std::string> leave() { return client_->leave(); }

  [[nodiscard]] const MqttConfig& config() const { return config_; }

 private:
  MqttConfig config_;
  std::string camera_;
  std::string base_;  // What the camera's topics begin with.
  std::unique_ptr<MqttClient> client_;
  std::set<std::string> announced_;  // Entities' topics, of discovery and of state.
};

}  // namespace platematte::cli
