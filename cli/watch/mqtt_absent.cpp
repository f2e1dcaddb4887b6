#include "common/errors.h"
#include "watch/mqtt_client.h"

namespace platematte::cli {

void MqttClient::requireSupport() {
  throw Failure(
      "this platematte was built without MQTT; install libmosquitto-dev and build it again");
}

std::unique_ptr<MqttClient> MqttClient::connect(const MqttConfig& /*config*/,
                                                const std::string& /*willTopic*/,
                                                const std::string& /*owner*/) {
  requireSupport();
  return nullptr;
}

}  // namespace platematte::cli
