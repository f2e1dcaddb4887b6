#pragma once

#include "watch/detector.h"
#include "watch/file_feed.h"
#include "watch/publisher.h"
#include "watch/recorder.h"
#include "watch/snapshot_writer.h"
#include "watch/tamper.h"

namespace platematte::cli {

/// Turns one camera's detections into events, their files and its status, and has them published.
class EventBuilder {
 public:
  /// All four must outlive it.
  EventBuilder(const CameraConfig& camera, const Services& services, Publisher& publisher,
               Warnings& warnings)
      : camera_(camera),
        services_(services),
        publisher_(publisher),
        warnings_(warnings),
        snapshots_(warnings) {}

  /// Follows the configuration. To be called at the start and after each change. The open events
  /// must have been ended if the storage or the choice of files has changed.
  void configure();

  void add(const Detection& detection);
  void tamper(const TamperDetector::Change& change);
  /// Events from its start on name this recording.
  void addRecording(Recording recording) { recordings_.push_back(std::move(recording)); }
  void online(const Sample& firstFrame);
  /// Ends the open events. The event `offline` is sent only if the camera was not so already.
  void offline(const std::string& reason);
  /// Ends the open events and the clip, and marks the camera as not online.
  void stop(const std::string& reason);
  void endAll(const std::string& reason);
  void countDroppedFrame() { ++status_.droppedFrames; }

  [[nodiscard]] const CameraStatus& status() const { return status_; }
  [[nodiscard]] bool plateFits() const { return status_.plateState == "fits"; }
  /// Null unless the camera saves clips.
  Recorder* recorder() { return recorder_ ? &*recorder_ : nullptr; }

 private:
  /// The frame that shows an object best so far.
  struct BestView {
    double quality = 0;
    Object object;
    Sample frame;  ///< Null if it is the one that has been saved.
  };

  /// An object that the element follows, with or without an event.
  struct Followed {
    std::uint64_t eventId = 0;  ///< 0 until its event starts. It is never used again.
    Object object;
    std::set<std::string> zonesNow;
    std::set<std::string> zonesSoFar;
    std::map<std::string, CrossingDetector> lines;
    std::map<std::string, CrossingCounts> crossings;
    EventFiles files;
    std::vector<std::string> clips;
    BestView best;
    GstClockTime reportedAt = 0;
  };

  void follow(const Object& object, const Detection& detection);
  /// Returns the lines that it has just crossed, each with the direction.
  nlohmann::ordered_json countCrossings(Followed& followed, const Bounds& bounds);
  void start(Followed& followed, const Detection& detection);
  void savePictures(Followed& followed, const Object& object, const Sample& frame);
  void end(Followed& followed, const std::string& reason);
  void report(const std::string& event, Followed& followed, const nlohmann::ordered_json& more);
  void send(const std::string& event, std::uint64_t id, const nlohmann::ordered_json& details);
  void publishStatus(GstSample* frame = nullptr);

  const CameraConfig& camera_;
  const Services& services_;
  Publisher& publisher_;
  Warnings& warnings_;
  SnapshotWriter snapshots_;
  std::optional<Recorder> recorder_;

  std::map<std::uint64_t, Followed> followed_;  // By the element's id.
  std::deque<Recording> recordings_;            // The first holds the present frame.
  CameraStatus status_;
  std::uint64_t nextId_ = 1;
  GstClockTime now_ = 0;
  bool reportedOffline_ = false;
};

}  // namespace platematte::cli
