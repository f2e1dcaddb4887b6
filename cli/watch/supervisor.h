#pragma once

#include <future>
#include <list>

#include "watch/camera.h"
#include "watch/web/server.h"

namespace platematte::cli {

/// Runs the cameras, each on a thread, and the services that they share.
class Supervisor {
 public:
  Supervisor() = default;
  Supervisor(const Supervisor&) = delete;
  Supervisor& operator=(const Supervisor&) = delete;
  /// Stops the cameras, and gives the webhook a last chance.
  ~Supervisor();

  /// Starts, changes and stops what it takes to follow `config`. Cameras are known by their names.
  /// If a service cannot be started, it throws and leaves all as it was.
  void apply(const Config& config);
  /// Waits a moment, and does the housekeeping. Returns false once every camera has ended.
  bool tick();
  /// Throws a Failure if any of the files that have ended could not be read.
  void checkResults();

 private:
  struct Running {
    CameraConfig config;
    std::unique_ptr<Camera> camera;
    std::shared_future<bool> result;
  };

  [[nodiscard]] Services servicesFor(const Config& config) const;
  void applyToCameras(const Config& config);
  [[nodiscard]] Site siteFor(const Config& config) const;

  Services services_{.layouts = std::make_shared<SavedLayouts>()};
  std::unique_ptr<WebServer> server_;
  std::list<Running> cameras_;
  std::chrono::steady_clock::time_point nextExpiry_;
};

}  // namespace platematte::cli
