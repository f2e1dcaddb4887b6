#pragma once

#include <deque>

#include "media/source.h"

namespace platematte::cli {

/// One reading of a file for `watch`, with the frames that `cut` would see. Times start at 0.
class FileFeed {
 public:
  /// With `keepPackets`, the video is also kept as it was coded, if a clip can hold that.
  FileFeed(const std::string& path, bool keepPackets);

  /// Null at the end.
  Sample pull();
  [[nodiscard]] bool ended() const { return ended_; }
  /// Throws if the file has ended before it should.
  void checkWhole() const {
    if (cutShort_) std::rethrow_exception(cutShort_);
  }

  [[nodiscard]] bool hasPackets() const { return packetCaps_ != nullptr; }
  /// The packets since the last call, in decoding order.
  std::deque<Sample> takePackets();

 private:
  Source source_;
  GstClockTime start_;
  std::deque<Av<AVPacket>> waiting_;
  Handle<GstCaps> packetCaps_;
  bool ended_ = false;
  std::exception_ptr cutShort_;
};

}  // namespace platematte::cli
