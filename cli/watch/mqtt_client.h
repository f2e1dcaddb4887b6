#pragma once

#include <memory>

#include "watch/config.h"

namespace platematte::cli {

/// One connection to the broker, which is made again whenever it is lost. No call waits for the
/// network, but the destructor gives what is queued a second or two.
class MqttClient {
 public:
  /// Throws a Failure if the program was built without MQTT.
  static void requireSupport();
  /// The broker sets `willTopic` to "offline" when the connection ends. Warnings name `owner`.
  static std::unique_ptr<MqttClient> connect(const MqttConfig& config, const std::string& willTopic,
                                             const std::string& owner);
  virtual ~MqttClient() = default;

  /// Queues a message.
  virtual void publish(const std::string& topic, const std::string& payload) = 0;
  /// Has the broker keep this as the topic's value, after a restart too. Empty clears the topic.
  virtual void retain(const std::string& topic, const std::string& payload) = 0;
};

}  // namespace platematte::cli
