#include "watch/publisher.h"

#include <nlohmann/json.hpp>

namespace platematte::cli {
namespace {

using Json = nlohmann::ordered_json;

/// A file's name need not be UTF-8.
std::string lineOf(const Json& event) {
  return event.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace

void Publisher::configure() {
  const bool wanted = camera_.outputs.contains(Output::mqtt);
  if (!wanted) {
    disconnect();
    return;
  }
  if (!mqtt_ || mqtt_->config() != services_.mqtt) {
    const std::vector<std::string> waiting = mqtt_ ? mqtt_->leave() : std::vector<std::string>();
    mqtt_.emplace(services_.mqtt.value(), camera_.name);
    for (const std::string& event : waiting) mqtt_->publishEvent(event);
  }
  mqtt_->announce(camera_.layout);
}

void Publisher::disconnect() {
  if (const std::size_t left = mqtt_ ? mqtt_->leave().size() : 0)
    printNotice(camera_.name + ": " + std::to_string(left) +
                " events were not delivered to the MQTT broker");
  mqtt_.reset();
}

void Publisher::publishEvent(const Json& event) {
  const std::string line = lineOf(event);
  printEvent(line);
  if (mqtt_) mqtt_->publishEvent(line);
  if (camera_.outputs.contains(Output::webhook)) services_.webhook->post(line);

  const std::string kind = event["event"];
  if (!services_.log || kind == "plate") return;
  Json shown = event;
  shown["camera"] = camera_.label;
  if (kind == "offline") shown["reason"] = camera_.source.address.anonymised(event["reason"]);
  services_.log->add(lineOf(shown));
}

void Publisher::publishClip(const fs::path& clip) {
  if (services_.log) services_.log->addClip(camera_.label, clip);
}

void Publisher::publishStatus(const CameraStatus& status, GstSample* frame) {
  if (mqtt_) mqtt_->publishStatus(status);
  slot_.update([&](StatusSlot::Content& content) {
    content.status = status;
    if (!services_.hasPage) {
      content.frame.reset();
    } else if (frame != nullptr) {
      content.frame = std::make_shared<Sample>(gst_sample_ref(frame));
    }
  });
}

void Publisher::publishSnapshot(const std::string& jpeg) {
  if (wantsSnapshots()) mqtt_->publishSnapshot(jpeg);
}

}  // namespace platematte::cli
