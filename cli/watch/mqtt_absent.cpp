#include "common/errors.h"
#include "watch/mqtt.h"

namespace platematte::cli {

std::unique_ptr<Mqtt> Mqtt::connect(const MqttConfig& /*config*/, const std::string& /*camera*/,
                                    Warnings& /*warnings*/) {
  throw Failure(
      "this platematte was built without MQTT; install libmosquitto-dev and build it again");
}

}  // namespace platematte::cli
