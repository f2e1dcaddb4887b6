#pragma once

#include <memory>

#include "watch/config.h"
#include "watch/log.h"

namespace platematte::cli {

/// One camera's connection to the broker. Each has its own, so that its last will marks just that
/// camera as unavailable. No call waits for the network.
class Mqtt {
 public:
  /// Throws a Failure if the program was built without MQTT.
  static std::unique_ptr<Mqtt> connect(const MqttConfig& config, const std::string& camera,
                                       Warnings& warnings);
  virtual ~Mqtt() = default;

  virtual void publishEvent(const std::string& json) = 0;
  virtual void setOnline(bool online) = 0;
  virtual void setOccupied(bool occupied) = 0;
};

}  // namespace platematte::cli
