#pragma once

#include <deque>
#include <utility>

#include "media/source.h"

namespace platematte::cli {

/// One of a folder's recordings.
struct Recording {
  fs::path file;
  GstClockTime start;  ///< The time of its first frame in the feed.
};

/// One reading of a file for `watch`, with the frames that `cut` would see, or of a folder's
/// recordings one after another. Times start at 0.
class FileFeed {
 public:
  /// With `keepPackets`, the video is also kept as it was coded, if a clip can hold that.
  FileFeed(const std::string& path, bool keepPackets);

  /// Null at the end.
  Sample pull();
  [[nodiscard]] bool ended() const { return ended_; }
  /// Throws if a file has ended before it should, or a recording has been passed over.
  void checkWhole() const;
  /// The recording that has begun since the last call.
  std::optional<Recording> takeRecording() { return std::exchange(begun_, {}); }

  [[nodiscard]] bool hasPackets() const { return packetCaps_ != nullptr; }
  /// The packets since the last call, in decoding order.
  std::deque<Sample> takePackets() { return std::exchange(packets_, {}); }

 private:
  void open(const std::string& path);
  /// The open file's next frame, or null.
  Sample read();
  void keep(const std::deque<Av<AVPacket>>& packets);
  void followSize(const AVPacket& keyPacket);

  bool keepPackets_;
  std::vector<fs::path> recordings_;  // It is empty unless a folder of them is read.
  std::size_t opened_ = 0;            // So many of them have been tried.
  std::size_t failed_ = 0;
  std::optional<Recording> begun_;

  std::optional<Source> source_;
  GstClockTime firstTime_ = 0;  // The time of its first frame, in the file.
  GstClockTime start_ = 0;      // The same, in the feed.
  GstClockTime end_ = 0;        // When the last frame so far ends, in the feed.
  Handle<GstCaps> packetCaps_;
  std::deque<Sample> packets_;
  bool ended_ = false;
  std::exception_ptr cutShort_;
};

}  // namespace platematte::cli
