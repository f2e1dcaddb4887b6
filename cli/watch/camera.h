#pragma once

#include <atomic>

#include "watch/event_builder.h"
#include "watch/feed.h"

namespace platematte::cli {

/// Watches one source, and connects to it again for as long as the program runs.
class Camera {
 public:
  /// `threads` is its share of the processors.
  Camera(CameraConfig config, Services services, int threads);

  /// Returns when a file ends or the camera is to stop: false if a file could not be read.
  bool run();

  // These are for other threads than that of run().
  /// Has it go on with another configuration, and keep what it has learned. The name is the same.
  void reconfigure(CameraConfig config, Services services);
  void stop() { stopping_ = true; }
  [[nodiscard]] std::shared_ptr<const StatusSlot> status() const { return slot_; }

 private:
  using Clock = std::chrono::steady_clock;

  [[nodiscard]] bool live() const { return config_.source.isLive(); }
  [[nodiscard]] bool stopping() const { return stopping_ || stopRequested(); }
  /// Takes up what reconfigure() has left, and any layout that the page has saved. Returns whether
  /// the source must be opened again.
  bool adoptConfiguration();
  void adoptLayout();

  /// Empty without a state folder.
  [[nodiscard]] fs::path statePlate() const;
  [[nodiscard]] bool statePlateIsUsable();
  void saveState();
  void startDetector();

  /// One connection. Returns true if another is wanted at once, and false at the end of a file or
  /// on a stop. Throws if the connection is lost.
  bool watch();
  void take(const Sample& frame, Feed& feed);
  /// Whether a frame at this time keeps within the highest frame rate.
  bool isDue(GstClockTime time);
  /// Waits up to `timeout` for the first detection, and uses all that there are.
  void collect(GstClockTime timeout);

  CameraConfig config_;
  Services services_;
  int threads_;
  std::shared_ptr<StatusSlot> slot_ = std::make_shared<StatusSlot>();
  Warnings warnings_;
  Publisher publisher_;
  EventBuilder events_;
  std::optional<Detector> detector_;
  TamperDetector tamper_;
  std::deque<TamperDetector::Change> tamperChanges_;  // Their frames are still with the detector.

  std::atomic<bool> stopping_ = false;
  std::mutex mutex_;  // It guards `next_`.
  std::optional<std::pair<CameraConfig, Services>> next_;

  Clock::time_point began_ = Clock::now();
  Clock::time_point stateDue_ = began_;
  std::uint64_t layoutVersion_ = 0;
  fs::file_time_type plateWritten_;  // When the user's plate was, as last seen.
  GstClockTime connectedAt_ = 0;     // Earlier frames belong to a connection that has been lost.
  GstClockTime lastTime_ = 0;
  GstClockTime nextDue_ = 0;
  std::uint64_t pushed_ = 0;
  std::uint64_t collected_ = 0;
  bool hadFrames_ = false;  // In this connection.
  bool tryingStatePlate_ = false;
};

}  // namespace platematte::cli
