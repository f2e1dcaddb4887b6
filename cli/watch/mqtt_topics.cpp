#include "watch/mqtt_topics.h"

#include <nlohmann/json.hpp>

#include "watch/pictures.h"

namespace platematte::cli {
namespace {

using Json = nlohmann::json;

/// Home Assistant allows only letters, digits, - and _ in an id.
std::string idFor(const std::string& text) {
  std::string id;
  for (const unsigned char letter : text) {
    id += g_ascii_isalnum(letter) || letter == '-'
              ? std::string(1, static_cast<char>(letter))
              : gst::takeString(g_strdup_printf("_%02x", letter));
  }
  return id;
}

/// Zones and lines may be called anything, but a topic's level may not.
std::string levelFor(const std::string& name) { return isSafeName(name) ? name : idFor(name); }

std::string zoneTopic(const std::string& name) { return "/zone/" + levelFor(name); }

std::string lineTopic(const std::string& name, const std::string& direction) {
  return "/line/" + levelFor(name) + "/" + direction;
}

const char* onOff(bool on) { return on ? "ON" : "OFF"; }

}  // namespace

MqttTopics::MqttTopics(const MqttConfig& config, const std::string& camera)
    : config_(config),
      camera_(camera),
      base_(config.topic + "/" + camera),
      client_(MqttClient::connect(config, base_ + "/status", camera)) {}

void MqttTopics::announce(const Layout& layout) {
  const std::string device = idFor(config_.topic) + "_" + idFor(camera_);
  std::set<std::string> gone = std::exchange(announced_, {});
  const auto entity = [&](const std::string& component, const std::string& suffix,
                          const std::string& topic, Json fields) {
    announced_.insert(base_ + topic);
    if (config_.discovery.empty()) return;
    fields["unique_id"] = device + suffix;
    fields[component == "camera" ? "topic" : "state_topic"] = base_ + topic;
    fields["availability_topic"] = base_ + "/status";
    fields["device"] = {{"identifiers", Json::array({device})},
                        {"name", camera_},
                        {"model", "platematte"},
                        {"sw_version", PLATEMATTE_VERSION}};
    const std::string where =
        config_.discovery + "/" + component + "/" + device + suffix + "/config";
    announced_.insert(where);
    client_->retain(where, fields.dump());
  };
  // No escaped name has two underscores in a row, so these ids cannot be another camera's.
  entity("binary_sensor", "", "/occupancy", {{"name", "Occupancy"}, {"device_class", "occupancy"}});
  entity("binary_sensor", "__tamper", "/tamper", {{"name", "Tamper"}, {"device_class", "tamper"}});
  entity("sensor", "__count", "/count", {{"name", "Objects"}, {"state_class", "measurement"}});
  if (config_.snapshots)
    entity("camera", "__snapshot", "/snapshot", {{"name", "Snapshot"}, {"image_encoding", "b64"}});
  for (const auto& [name, zone] : layout.zones) {
    entity("binary_sensor", "__zone_" + idFor(name), zoneTopic(name),
           {{"name", name + " occupancy"}, {"device_class", "occupancy"}});
  }
  for (const auto& [name, line] : layout.lines) {
    for (const std::string direction : {"in", "out"}) {
      entity("sensor", "__" + direction + "_" + idFor(name), lineTopic(name, direction),
             {{"name", std::string(name).append(" ").append(direction)},
              {"state_class", "total_increasing"}});
    }
  }
  for (const std::string& topic : gone) {
    if (!announced_.contains(topic)) client_->retain(topic, "");
  }
}

void MqttTopics::publishEvent(const std::string& json) { client_->publish(base_ + "/event", json); }

void MqttTopics::publishStatus(const CameraStatus& status) {
  const auto retain = [&](const std::string& topic, const std::string& value) {
    client_->retain(base_ + topic, value);
  };
  retain("/status", status.online ? "online" : "offline");
  retain("/occupancy", onOff(status.openEvents > 0));
  retain("/count", std::to_string(status.openEvents));
  retain("/tamper", onOff(status.tampered));
  for (const auto& [name, count] : status.zones) retain(zoneTopic(name), onOff(count > 0));
  for (const auto& [name, counts] : status.lines) {
    retain(lineTopic(name, "in"), std::to_string(counts.in));
    retain(lineTopic(name, "out"), std::to_string(counts.out));
  }
}

void MqttTopics::publishSnapshot(const std::string& jpeg) {
  // In Base64, because programs that subscribe to all of our topics take them for text.
  client_->retainLarge(base_ + "/snapshot", [jpeg](std::size_t most) {
    const std::string small = shrunkJpeg(jpeg, most / 4 * 3);
    return gst::takeString(
        g_base64_encode(reinterpret_cast<const guchar*>(small.data()), small.size()));
  });
}

}  // namespace platematte::cli
