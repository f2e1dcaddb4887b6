#pragma once

#include <functional>
#include <memory>

#include "watch/config.h"

namespace platematte::cli {

/// One connection to the broker, which is made again whenever it is lost. No call waits for the
/// network, but leave() and the destructor give what is queued a second or two.
class MqttClient {
 public:
  /// Gives a payload of no more than so many bytes, or an empty one. It is called on any thread.
  using Shrinkable = std::function<std::string(std::size_t most)>;

  /// Throws a Failure if the program was built without MQTT.
  static void requireSupport();
  /// The broker sets `willTopic` to "offline" when the connection ends. That topic also
  /// tells the broker who the client is. Warnings name `owner`.
  static std::unique_ptr<MqttClient> connect(const MqttConfig& config, const std::string& willTopic,
                                             const std::string& owner);
  virtual ~MqttClient() = default;

  /// Queues a message.
  virtual void publish(const std::string& topic, const std::string& payload) = 0;
  /// Has the broker keep this as the topic's value, after a restart too. Empty clears the topic.
  virtual void retain(const std::string& topic, const std::string& payload) = 0;
  /// The same, for the one value that may be too large for the broker.
  virtual void retainLarge(const std::string& topic, Shrinkable payload) = 0;
  /// Disconnects, and returns the payloads of the queued messages that the broker has not taken.
  virtual std::vector<std::string> leave() = 0;
};

}  // namespace platematte::cli
