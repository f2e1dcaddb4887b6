#pragma once

#include <deque>
#include <optional>

#include "media/pipeline.h"
#include "watch/console.h"
#include "watch/storage.h"

namespace platematte::cli {

/// Turns frames into JPEG pictures, one at a time.
class JpegEncoder {
 public:
  Sample encode(const Sample& frame);

 private:
  std::optional<Pipeline> pipeline_;
  GstAppSrc* inlet_ = nullptr;
  GstAppSink* outlet_ = nullptr;
};

/// Keeps the last few seconds of coded video, and writes clips that begin with them.
/// A failure to write is a warning.
class Recorder {
 public:
  Recorder(std::shared_ptr<Storage> storage, std::string camera, Warnings& warnings)
      : storage_(std::move(storage)), camera_(std::move(camera)), warnings_(warnings) {}

  /// Packets come in decoding order, some way ahead of the frames that have been looked at.
  void add(Sample packet);
  /// For a source that gives no packets that a clip can hold.
  void addFrame(const Sample& frame);

  /// Starts a clip unless one is being written, and returns its name.
  const fs::path& start(const fs::path& file);
  /// Runs the clip on to the time of the last frame that has been looked at. `openId` is that of
  /// any open event, or 0 to end the clip. Returns the names of the clips in which it has gone on,
  /// because the last was full or the video's format has changed.
  std::vector<fs::path> advance(GstClockTime time, std::uint64_t openId);
  /// Ends the clip, because the next packets will not follow on from these.
  void interrupt();

  [[nodiscard]] const Storage* storage() const { return storage_.get(); }

 private:
  void stop();
  /// Whether the clip is long or large enough to be followed by a new one.
  [[nodiscard]] bool full() const;
  void write(const Sample& packet);
  /// Drops the packets that no clip will begin with.
  void forgetPast(GstClockTime time);
  void dropOldestGroup();

  std::shared_ptr<Storage> storage_;
  std::string camera_;
  Warnings& warnings_;
  JpegEncoder encoder_;
  std::deque<Sample> packets_;  // The first is a key frame.
  std::size_t keptBytes_ = 0;
  std::size_t written_ = 0;  // So many of them are in the present clip.

  fs::path file_;  // It is empty between clips.
  std::optional<Pipeline> pipeline_;
  GstAppSrc* inlet_ = nullptr;
  Handle<GstCaps> format_;  // That of the clip's first packet, or null before it.
  bool failed_ = false;
  GstClockTime origin_ = 0;
  GstClockTime length_ = 0;
  std::uintmax_t clipBytes_ = 0;
};

}  // namespace platematte::cli
