#pragma once

#include <atomic>
#include <deque>
#include <mutex>
#include <optional>

#include "media/pipeline.h"
#include "watch/config.h"
#include "watch/faults.h"
#include "watch/file_feed.h"

namespace platematte::cli {

/// One connection to a camera, or one reading of a file. Its errors are not yet censored.
class Feed {
 public:
  /// Times count on from `start`. With `keepPackets`, the video is also kept as it was coded.
  /// A camera's decoder gets `threads` threads.
  Feed(const SourceConfig& source, GstClockTime start, bool keepPackets, int threads);
  Feed(const Feed&) = delete;
  Feed& operator=(const Feed&) = delete;
  ~Feed() { pipeline_.stop(); }

  /// Null if no frame comes in time. Throws a Failure if the connection is lost.
  Sample pull(GstClockTime timeout);
  [[nodiscard]] bool ended() const {
    return file_ ? file_->ended() : gst_app_sink_is_eos(outlet_) != FALSE;
  }
  /// Why a camera's stream has ended.
  [[nodiscard]] std::string reasonForEnd();
  /// Throws if a file has ended before it should.
  void checkWhole() const {
    if (file_) file_->checkWhole();
  }
  /// The recording of a folder that has begun since the last call.
  std::optional<Recording> takeRecording() { return file_ ? file_->takeRecording() : std::nullopt; }

  /// Whether there are packets that a clip can hold as they are. Known after the first frame.
  [[nodiscard]] bool hasPackets() const { return file_ ? file_->hasPackets() : hasPackets_.load(); }
  /// The packets since the last call, in decoding order. `frame` is the last that was pulled.
  std::deque<Sample> takePackets(const Sample& frame);

 private:
  /// Sets up an element that decodebin has just made.
  void adopt(GstElement* element);
  void keepPacket(GstPad* pad, GstBuffer* buffer);
  GstClockTime timeFor(GstClockTime runningTime);

  std::optional<FileFeed> file_;  // A file is read by this, and leaves the pipeline idle.
  FaultReader faults_;
  Pipeline pipeline_;
  GstAppSink* outlet_;
  GstClockTime start_;
  GstClockTime nextFrame_;
  bool keepPackets_;
  int threads_;
  std::atomic<bool> hasPackets_ = false;

  std::mutex mutex_;  // It guards all that follows.
  std::optional<GstClockTime> first_;
  std::deque<Sample> packets_;
};

}  // namespace platematte::cli
