#include "watch/supervisor.h"

#include <algorithm>

namespace platematte::cli {
namespace {

using namespace std::chrono_literals;

constexpr auto kTick = 100ms;
constexpr auto kExpiryPeriod = 1min;

/// The places for a log of this name, the best first.
std::vector<fs::path> placesFor(const char* name, const Config& config) {
  std::vector<fs::path> places;
  if (!config.state.empty()) places.push_back(config.state / name);
  if (config.storage) places.push_back(config.storage->folder / name);
  return places;
}

/// A log stays where it is, so that to add a state folder does not hide the events so far.
fs::path logFileOf(const Config& config) {
  const std::vector<fs::path> places = placesFor("events.sqlite", config);
  for (std::error_code absent; const fs::path& place : places) {
    if (fs::exists(place, absent)) return place;
  }
  return places.empty() ? "" : places.front();
}

std::set<fs::path> oldLogsOf(const Config& config) {
  std::set<fs::path> logs;
  for (std::error_code absent; const fs::path& place : placesFor("events.jsonl", config)) {
    if (const fs::path log = fs::canonical(place, absent); !absent) logs.insert(log);
  }
  return logs;
}

bool hasEnded(const std::shared_future<bool>& result, std::chrono::milliseconds patience) {
  return result.wait_for(patience) == std::future_status::ready;
}

}  // namespace

Supervisor::~Supervisor() {
  for (Running& running : cameras_) running.camera->stop();
  for (Running& running : cameras_) running.result.wait();
  if (services_.webhook) services_.webhook->flush();
}

Services Supervisor::servicesFor(const Config& config) const {
  Services services{.state = config.state,
                    .mqtt = config.mqtt,
                    .layouts = services_.layouts,
                    .hasPage = config.web.has_value()};
  if (config.storage) {
    const fs::path& folder = config.storage->folder;
    const bool same = services_.storage && services_.storage->folder() == folder;
    services.storage = same ? services_.storage : std::make_shared<Storage>(folder);
  }
  if (config.webhook)
    services.webhook =
        services_.webhook ? services_.webhook : std::make_shared<Webhook>(*config.webhook);
  if (const fs::path file = logFileOf(config); config.web || !file.empty()) {
    const bool same = services_.log && services_.log->file() == file;
    services.log = same ? services_.log : std::make_shared<EventLog>(file, oldLogsOf(config));
  }
  return services;
}

void Supervisor::applyToCameras(const Config& config) {
  std::list<Running> old = std::exchange(cameras_, {});
  std::vector<const CameraConfig*> added;
  for (const CameraConfig& camera : config.cameras) {
    // What has been learned from one file is of no use for another.
    const auto kept = std::find_if(old.begin(), old.end(), [&](const Running& running) {
      const SourceConfig& source = running.config.source;
      return running.config.name == camera.name &&
             (source == camera.source || (source.isLive() && camera.source.isLive()));
    });
    if (kept == old.end()) {
      added.push_back(&camera);
      continue;
    }
    kept->config = camera;
    kept->camera->reconfigure(camera, services_);
    cameras_.splice(cameras_.end(), old, kept);
  }
  // The old go first, since a renamed camera needs its device back.
  for (Running& running : old) running.camera->stop();
  for (Running& running : old) running.result.wait();
  old.clear();

  // Once there is a camera for each core, sharing out a frame only costs time.
  const int threads = std::max<int>(g_get_num_processors() / config.cameras.size(), 1);
  for (const CameraConfig* camera : added) {
    auto started = std::make_unique<Camera>(*camera, services_, threads);
    std::shared_future<bool> result = std::async(std::launch::async, &Camera::run, started.get());
    cameras_.push_back({*camera, std::move(started), std::move(result)});
  }
}

void Supervisor::apply(const Config& config) {
  Services services = servicesFor(config);
  if (!config.web) {
    server_.reset();
  } else if (server_) {
    server_->listen(*config.web);
  } else {
    server_ = std::make_unique<WebServer>(*config.web);
  }
  const Services before = std::exchange(services_, std::move(services));
  if (before.webhook && config.webhook) before.webhook->configure(*config.webhook);
  services_.layouts->configure(config);
  if (config.storage) {
    services_.storage->configure(*config.storage, config.cameras, services_.log);
    services_.storage->expire();
  }
  applyToCameras(config);
  if (server_) server_->serve(siteFor(config));
  if (before.webhook && !config.webhook) before.webhook->flush();
}

Site Supervisor::siteFor(const Config& config) const {
  Site site{*config.web, services_};
  for (const CameraConfig& camera : config.cameras) {
    const auto running = std::find_if(cameras_.begin(), cameras_.end(), [&](const Running& other) {
      return other.config.name == camera.name;
    });
    site.cameras.push_back({camera.name, camera.label, running->camera->status()});
  }
  return site;
}

bool Supervisor::tick() {
  if (const auto now = std::chrono::steady_clock::now(); services_.storage && now >= nextExpiry_) {
    services_.storage->expire();
    nextExpiry_ = now + kExpiryPeriod;
  }
  bool waited = false;
  for (const Running& running : cameras_) {
    // An exception that has ended a camera ends the program, and not just that camera unnoticed.
    if (hasEnded(running.result, waited ? 0ms : kTick)) {
      running.result.get();
    } else {
      waited = true;
    }
  }
  return waited;
}

void Supervisor::checkResults() {
  const auto failed = std::count_if(cameras_.begin(), cameras_.end(),
                                    [](const Running& running) { return !running.result.get(); });
  if (failed > 0)
    throw Failure(std::to_string(failed) + " of " + std::to_string(cameras_.size()) +
                  " sources could not be read");
}

}  // namespace platematte::cli
