#pragma once

#include <deque>
#include <optional>

#include "media/pipeline.h"
#include "watch/log.h"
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
  Recorder(Storage& storage, Warnings& warnings) : storage_(storage), warnings_(warnings) {}

  /// Packets come in decoding order, some way ahead of the frames that have been looked at.
  void add(Sample packet);
  /// The frames up to this time have been looked at.
  void advance(GstClockTime time);

  /// Starts a clip unless one is being written, and returns its name.
  const fs::path& start(const fs::path& file);
  void stop();
  /// The next packets will not follow on from these.
  void forget();
  /// Whether the clip is long or large enough to be followed by a new one.
  [[nodiscard]] bool full() const;

 private:
  void write(const Sample& packet);
  void dropOldestGroup();

  Storage& storage_;
  Warnings& warnings_;
  std::deque<Sample> packets_;  // from a key frame on
  std::size_t keptBytes_ = 0;
  std::size_t written_ = 0;  // how many of them are in the present clip

  fs::path file_;  // empty between clips
  std::optional<Pipeline> pipeline_;
  GstAppSrc* inlet_ = nullptr;
  bool failed_ = false;
  GstClockTime origin_ = 0;
  GstClockTime length_ = 0;
  std::uintmax_t clipBytes_ = 0;
};

}  // namespace platematte::cli
