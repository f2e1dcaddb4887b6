#include "watch/chronicle.h"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "common/errors.h"
#include "media/pixels.h"
#include "watch/zones.h"

namespace platematte::cli {
namespace {

using Json = nlohmann::ordered_json;

constexpr GstClockTime kUpdatePeriod = GST_SECOND;

double rounded(double value, double parts) { return std::round(value * parts) / parts; }

}  // namespace

void Chronicle::send(const std::string& event, std::uint64_t id, const Json& details) {
  Json line{{"camera", camera_.name}, {"event", event}};
  if (id != 0) line["id"] = id;
  line["time"] = utcNow("%Y-%m-%dT%H:%M:%S");
  line["pts"] = rounded(static_cast<double>(now_) / GST_SECOND, 1e3);
  line.update(details);
  const std::string text = line.dump(-1, ' ', false, Json::error_handler_t::replace);
  if (!printLine(text)) requestStop();
  if (mqtt_ != nullptr) mqtt_->publishEvent(text);
}

void Chronicle::tell(const std::string& event, Open& open, const std::string& reason) {
  const Object& object = open.object;
  open.toldAt = now_;
  Json details{{"box", {object.x, object.y, object.width, object.height}},
               {"area", rounded(object.area, 1e6)},
               {"still", rounded(object.stillSeconds, 10)},
               {"zones", open.zones}};
  if (!reason.empty()) details["reason"] = reason;
  for (const auto& [kind, file] : open.files) {
    if (event != "update") details[kind] = file.string();
  }
  send(event, open.id, details);
}

void Chronicle::follow(const Object& object, const Sample& frame) {
  const auto [place, isNew] = open_.try_emplace(object.id);
  Open& open = place->second;
  open.object = object;
  const std::size_t zonesBefore = open.zones.size();
  const GstVideoInfo info = infoOf(frame);
  for (const auto& [name, zone] : camera_.zones) {
    if (touches(object, info.width, info.height, zone)) open.zones.insert(name);
  }
  if (isNew) {
    open.id = nextId_++;
    open.files = keepsakes_.begin(open.id);
    keepsakes_.savePictures(object, frame, open.files);
    open.savedArea = object.area;
    tell("start", open);
    return;
  }
  // At the start an object is often only half in view, so its pictures are made again at the end.
  if (!open.files.empty() && object.area > std::max(open.largest.area, 1.1 * open.savedArea)) {
    open.largest = object;
    open.largestFrame.reset(gst_sample_ref(frame.get()));
  }
  const bool moved = object.stillSeconds * GST_SECOND < static_cast<double>(now_ - open.toldAt);
  if (open.zones.size() != zonesBefore || (moved && now_ >= open.toldAt + kUpdatePeriod))
    tell("update", open);
}

void Chronicle::end(Open& open, const std::string& reason) {
  if (open.largestFrame) keepsakes_.savePictures(open.largest, open.largestFrame, open.files);
  tell("end", open, reason);
}

void Chronicle::observe(const Observation& observation) {
  // The last frame of a lost connection comes out only after the next has begun.
  now_ = std::max(now_, timeOf(observation.frame));
  if (const std::optional<PlateNews>& plate = observation.plate) {
    plateFits_ = plate->state == "fits";
    send("plate", 0,
         {{"state", plate->state}, {"learned", plate->learned}, {"fit", rounded(plate->fit, 100)}});
  }
  std::map<std::uint64_t, std::string> endings;
  for (const auto& [id, open] : open_) endings[id] = plateFits_ ? "left" : "plate";
  for (const Object& object : observation.objects) {
    // A parked object that moves again is a new event.
    const bool parked = camera_.endStillAfter > 0 && object.stillSeconds >= camera_.endStillAfter;
    if (parked && open_.contains(object.id)) {
      open_[object.id].object = object;
      endings[object.id] = "still";
      continue;
    }
    endings.erase(object.id);
    if (!parked && !object.hidden && (plateFits_ || open_.contains(object.id)))
      follow(object, observation.frame);
  }
  // The clip is closed first, so that it is whole when the last `end` names it.
  const auto stays = std::find_if(open_.begin(), open_.end(), [&](const auto& entry) {
    return !endings.contains(entry.first);
  });
  keepsakes_.advance(now_, stays != open_.end() ? stays->second.id : 0);
  for (const auto& [id, reason] : endings) end(open_.extract(id).mapped(), reason);
  if (mqtt_ != nullptr) mqtt_->setOccupied(!open_.empty());
}

void Chronicle::endAll(const std::string& reason) {
  keepsakes_.connectionLost();
  for (auto& [id, open] : open_) end(open, reason);
  open_.clear();
  if (mqtt_ == nullptr) return;
  mqtt_->setOccupied(false);
  mqtt_->setOnline(false);
}

void Chronicle::online(const Sample& firstFrame) {
  online_ = true;
  now_ = timeOf(firstFrame);
  const GstVideoInfo info = infoOf(firstFrame);
  send("online", 0, {{"width", info.width}, {"height", info.height}});
  if (mqtt_ != nullptr) mqtt_->setOnline(true);
}

void Chronicle::offline(const std::string& reason) {
  endAll("offline");
  if (online_ != false) send("offline", 0, {{"reason", reason}});
  online_ = false;
}

}  // namespace platematte::cli
