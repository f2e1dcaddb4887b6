#pragma once

#include "watch/chronicle.h"
#include "watch/feed.h"

namespace platematte::cli {

/// Watches one source, and connects to it again for as long as the program runs.
class Camera {
 public:
  Camera(const Config& config, const CameraConfig& camera, Storage* storage);

  /// Returns when a file ends or the program is to stop: false if a file could not be read.
  bool run();

 private:
  using Clock = std::chrono::steady_clock;

  [[nodiscard]] bool live() const { return camera_.source.kind != Address::Kind::file; }
  [[nodiscard]] bool statePlateIsUsable();
  void startObserver();
  /// One connection. Returns at the end of a file or on a stop, and throws if it is lost.
  void watch();
  void take(const Sample& frame, Feed& feed);
  /// Waits up to `timeout` for the first result, and uses all that there are.
  void collect(GstClockTime timeout);
  void saveState();

  const CameraConfig& camera_;
  fs::path statePlate_;  // empty without a state folder
  Warnings warnings_;
  std::unique_ptr<Mqtt> mqtt_;
  Keepsakes keepsakes_;
  Chronicle chronicle_;
  std::optional<Observer> observer_;

  Clock::time_point began_ = Clock::now();
  Clock::time_point stateSaved_ = began_;
  GstClockTime connectedAt_ = 0;  // earlier frames belong to a connection that has been lost
  GstClockTime lastTime_ = 0;
  std::uint64_t pushed_ = 0;
  std::uint64_t collected_ = 0;
  std::uint64_t dropped_ = 0;
  bool hadFrames_ = false;  // in this connection
  bool tryingStatePlate_ = false;
};

}  // namespace platematte::cli
