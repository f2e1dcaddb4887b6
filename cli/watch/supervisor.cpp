#include "watch/supervisor.h"

#include <algorithm>

namespace platematte::cli {
namespace {

using namespace std::chrono_literals;

constexpr auto kTick = 100ms;
constexpr auto kExpiryPeriod = 1min;

fs::path logFileOf(const Config& config) {
  if (config.state.empty() && !config.storage) return {};
  return (config.state.empty() ? config.storage->folder : config.state) / "events.jsonl";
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
  Services services{config.state, config.mqtt};
  if (config.storage) {
    const fs::path& folder = config.storage->folder;
    const bool same = services_.storage && services_.storage->folder() == folder;
    services.storage = same ? services_.storage : std::make_shared<Storage>(folder);
  }
  if (config.webhook) {
    services.webhook = config.webhook == webhookConfig_
                           ? services_.webhook
                           : std::make_shared<Webhook>(*config.webhook);
  }
  if (config.web) {
    const fs::path file = logFileOf(config);
    const bool same = services_.log && services_.log->file() == file;
    services.log = same ? services_.log : std::make_shared<EventLog>(file);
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
  services_ = std::move(services);
  webhookConfig_ = config.webhook;
  if (config.storage) {
    services_.storage->configure(*config.storage, config.cameras);
    services_.storage->expire();
  }
  applyToCameras(config);
  if (!server_) return;

  Site site{*config.web, services_};
  for (const CameraConfig& camera : config.cameras) {
    const auto running = std::find_if(cameras_.begin(), cameras_.end(), [&](const Running& other) {
      return other.config.name == camera.name;
    });
    site.cameras.push_back({camera.label, camera.layout, running->camera->status()});
  }
  server_->serve(std::move(site));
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
