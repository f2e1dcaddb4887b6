#pragma once

#include <atomic>
#include <string_view>

#include "media/ffmpeg.h"

namespace platematte::cli {

/// Learns whether a decoder has met a frame that refers to one that never came. FFmpeg tells of
/// that only in its log. It must outlive the decoder, whose threads write to it.
class LostReferences {
 public:
  LostReferences();
  LostReferences(const LostReferences&) = delete;
  LostReferences& operator=(const LostReferences&) = delete;
  ~LostReferences();

  void listenTo(AVCodecContext& decoder) { decoder.opaque = this; }
  [[nodiscard]] bool any() const { return any_; }
  void clear() { any_ = false; }

  /// Takes a message of any codec in the process, on any thread.
  static void read(const AVCodecContext& codec, std::string_view message);

 private:
  std::atomic<bool> any_ = false;
};

}  // namespace platematte::cli
