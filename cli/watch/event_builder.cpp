#include "watch/event_builder.h"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "media/pixels.h"
#include "watch/utc.h"

namespace platematte::cli {
namespace {

using Json = nlohmann::ordered_json;

constexpr GstClockTime kUpdatePeriod = GST_SECOND;
/// The factor by which a view must be better than the saved one to be saved in its place.
constexpr double kWorthSavingAgain = 1.1;

double rounded(double value, double parts) { return std::round(value * parts) / parts; }

double secondsOf(GstClockTime time) { return rounded(static_cast<double>(time) / GST_SECOND, 1e3); }

/// Whether two boxes are nearer to each other than `gap` pixels.
bool areWithin(int gap, const Object& a, const Object& b) {
  return a.x < b.x + b.width + gap && b.x < a.x + a.width + gap && a.y < b.y + b.height + gap &&
         b.y < a.y + a.height + gap;
}

/// How good a picture of an object a frame makes. The larger it is the better, but far better
/// alone, and better if no side of the picture cuts it off.
double qualityOf(const Object& object, const Detection& detection, int pictureWidth) {
  const int gap = 2 + std::max(object.width, object.height) / 10;
  const bool crowded = std::any_of(
      detection.objects.begin(), detection.objects.end(),
      [&](const Object& other) { return other.id != object.id && areWithin(gap, object, other); });
  const bool cutOff = object.x <= 0 || object.x + object.width >= pictureWidth;
  return object.area * (object.merged || crowded ? 0.01 : 1) * (cutOff ? 0.5 : 1);
}

}  // namespace

void EventBuilder::configure() {
  if (!camera_.outputs.contains(Output::clip)) {
    recorder_.reset();
  } else if (!recorder_ || recorder_->storage() != services_.storage.get()) {
    recorder_.emplace(services_.storage, camera_.name, warnings_);
  }
  const auto& lines = camera_.layout.lines;
  std::erase_if(status_.lines, [&](const auto& line) { return !lines.contains(line.first); });
  for (const auto& [name, line] : lines) status_.lines[name];
  publishStatus();
}

void EventBuilder::send(const std::string& event, std::uint64_t id, const Json& details) {
  Json line{{"camera", camera_.name}, {"event", event}};
  if (id != 0) line["id"] = id;
  line["time"] = utcTime("%Y-%m-%dT%H:%M:%S");
  line["pts"] = secondsOf(now_);
  while (recordings_.size() > 1 && recordings_[1].start <= now_) recordings_.pop_front();
  if (!recordings_.empty() && event != "offline") {
    const Recording& recording = recordings_.front();
    line["file"] = recording.file.string();
    line["offset"] = secondsOf(now_ - recording.start);
  }
  line.update(details);
  ++status_.events[event];
  publisher_.publishEvent(line);
}

void EventBuilder::report(const std::string& event, Followed& followed, const Json& more) {
  const Object& object = followed.object;
  followed.reportedAt = now_;
  Json details{{"box", {object.x, object.y, object.width, object.height}},
               {"area", rounded(object.area, 1e6)},
               {"still", rounded(object.stillSeconds, 10)},
               {"zones", followed.zonesSoFar}};
  for (const auto& [name, counts] : followed.crossings)
    details["crossings"][name] = {{"in", counts.in}, {"out", counts.out}};
  if (!more.is_null()) details.update(more);
  for (const auto& [kind, file] : followed.files) {
    if (event != "update") details[kind] = file.string();
  }
  if (event == "end" && !followed.clips.empty()) details["clips"] = followed.clips;
  send(event, followed.eventId, details);
}

void EventBuilder::publishStatus(GstSample* frame) {
  status_.objects.clear();
  status_.openEvents = 0;
  status_.zones.clear();
  for (const auto& [name, zone] : camera_.layout.zones) status_.zones[name];
  for (const auto& [id, followed] : followed_) {
    if (!followed.object.hidden) status_.objects.push_back({followed.object, followed.eventId});
    if (followed.eventId == 0) continue;
    ++status_.openEvents;
    for (auto& [name, count] : status_.zones) count += followed.zonesNow.contains(name) ? 1 : 0;
  }
  publisher_.publishStatus(status_, frame);
}

void EventBuilder::savePictures(Followed& followed, const Object& object, const Sample& frame) {
  const std::string jpeg = snapshots_.write(object, frame, followed.files, services_.storage.get(),
                                            publisher_.wantsSnapshots());
  if (!jpeg.empty()) publisher_.publishSnapshot(jpeg);
}

void EventBuilder::start(Followed& followed, const Detection& detection) {
  const Object& object = followed.object;
  followed.eventId = nextId_++;
  if (services_.storage) {
    const std::string name = services_.storage->nameFor(camera_.name, followed.eventId);
    if (camera_.outputs.contains(Output::snapshot)) followed.files["snapshot"] = name + ".jpg";
    if (camera_.outputs.contains(Output::cutout)) followed.files["cutout"] = name + ".png";
    if (recorder_)
      followed.files["clip"] = followed.clips.emplace_back(recorder_->start(name + ".mkv"));
  }
  savePictures(followed, object, detection.frame);
  followed.best.quality = kWorthSavingAgain * qualityOf(object, detection, status_.width);
  // Two who came in as one have parted. The other's best view so far shows them both.
  for (auto& [id, other] : followed_) {
    if (id != object.id && areWithin(2 * object.width, object, other.object) &&
        other.best.object.area > 1.3 * other.object.area)
      other.best.quality = 0;
  }
  followed.best.object = object;
  report("start", followed, {});
}

Json EventBuilder::countCrossings(Followed& followed, const Bounds& bounds) {
  Json crossed;
  // A merged object's place is a guess. Its way is known once it has come out again.
  if (followed.object.merged) return crossed;
  for (const auto& [name, line] : camera_.layout.lines) {
    const std::optional<Direction> direction = followed.lines[name].update(line, bounds);
    if (!direction) continue;
    followed.crossings[name].add(*direction);
    status_.lines[name].add(*direction);
    crossed[name] = direction == Direction::in ? "in" : "out";
  }
  return crossed;
}

void EventBuilder::follow(const Object& object, const Detection& detection) {
  Followed& followed = followed_[object.id];
  followed.object = object;
  const Bounds bounds(object, status_.width, status_.height);
  const std::size_t zonesBefore = followed.zonesSoFar.size();
  followed.zonesNow = camera_.layout.zonesOf(bounds);
  followed.zonesSoFar.insert(followed.zonesNow.begin(), followed.zonesNow.end());
  const Json crossed = countCrossings(followed, bounds);
  if (followed.eventId == 0) {
    if (camera_.layout.admits(followed.zonesNow)) start(followed, detection);
    return;
  }
  // At the start an object is often only half in view, so its pictures are made again at the end.
  const double quality = qualityOf(object, detection, status_.width);
  if (quality > followed.best.quality && (!followed.files.empty() || publisher_.wantsSnapshots()))
    followed.best = {quality, object, Sample(gst_sample_ref(detection.frame.get()))};

  const bool moved =
      object.stillSeconds * GST_SECOND < static_cast<double>(now_ - followed.reportedAt);
  if (!crossed.is_null()) {
    report("update", followed, {{"crossed", crossed}});
  } else if (followed.zonesSoFar.size() != zonesBefore ||
             (moved && now_ >= followed.reportedAt + kUpdatePeriod)) {
    report("update", followed, {});
  }
}

void EventBuilder::end(Followed& followed, const std::string& reason) {
  if (followed.eventId == 0) return;
  if (followed.best.frame) savePictures(followed, followed.best.object, followed.best.frame);
  report("end", followed, {{"reason", reason}});
}

void EventBuilder::add(const Detection& detection) {
  // The last frame of a lost connection comes out only after the next has begun.
  now_ = std::max(now_, timeOf(detection.frame));
  const GstVideoInfo info = infoOf(detection.frame);
  status_.width = info.width;
  status_.height = info.height;
  ++status_.frames;
  if (const std::optional<PlateChange>& plate = detection.plate) {
    status_.plateState = plate->state;
    status_.plateLearned = plate->learned;
    send("plate", 0,
         {{"state", plate->state}, {"learned", plate->learned}, {"fit", rounded(plate->fit, 100)}});
  }
  std::map<std::uint64_t, std::string> endings;
  for (const auto& [id, followed] : followed_) endings[id] = plateFits() ? "left" : "plate";
  for (const Object& object : detection.objects) {
    const bool known = followed_.contains(object.id);
    // A parked object that moves again is a new event.
    const bool parked = camera_.endStillAfter > 0 && object.stillSeconds >= camera_.endStillAfter;
    if (parked && known) {
      followed_[object.id].object = object;
      endings[object.id] = "still";
      continue;
    }
    endings.erase(object.id);
    if (known) followed_[object.id].object.hidden = object.hidden;
    if (!parked && !object.hidden && (plateFits() || known)) follow(object, detection);
  }
  // The clip is closed first, so that it is whole when the last `end` names it.
  const auto stays = std::find_if(followed_.begin(), followed_.end(), [&](const auto& entry) {
    return entry.second.eventId != 0 && !endings.contains(entry.first);
  });
  const std::uint64_t openId = stays != followed_.end() ? stays->second.eventId : 0;
  const auto clips = recorder_ ? recorder_->advance(now_, openId) : std::vector<fs::path>();
  for (const auto& [id, reason] : endings) end(followed_.extract(id).mapped(), reason);
  for (const fs::path& clip : clips) {
    for (auto& [id, followed] : followed_) {
      if (followed.eventId != 0) followed.clips.push_back(clip);
    }
    publisher_.publishClip(clip);
  }
  publishStatus(detection.frame.get());
}

void EventBuilder::tamper(const TamperDetector::Change& change) {
  status_.tampered = change.tampered;
  send(change.tampered ? "tamper" : "tamper-end", 0, {{"reason", change.reason}});
  publishStatus();
}

void EventBuilder::endAll(const std::string& reason) {
  if (recorder_) recorder_->interrupt();
  for (auto& [id, followed] : followed_) end(followed, reason);
  followed_.clear();
}

void EventBuilder::stop(const std::string& reason) {
  endAll(reason);
  status_.online = false;
  publishStatus();
}

void EventBuilder::online(const Sample& firstFrame) {
  status_.online = true;
  status_.offlineReason.clear();
  reportedOffline_ = false;
  now_ = timeOf(firstFrame);
  const GstVideoInfo info = infoOf(firstFrame);
  send("online", 0, {{"width", info.width}, {"height", info.height}});
  publishStatus();
}

void EventBuilder::offline(const std::string& reason) {
  status_.offlineReason = camera_.source.address.anonymised(reason);
  stop("offline");
  if (!std::exchange(reportedOffline_, true)) send("offline", 0, {{"reason", reason}});
}

}  // namespace platematte::cli
