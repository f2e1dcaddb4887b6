// A real libobs, with a camera that the caller drives. It needs an X display.
#pragma once

#include <obs.h>

#include <atomic>
#include <filesystem>
#include <mutex>
#include <obs.hpp>
#include <vector>

namespace platematte::test {

/// A filter that counts the frames that pass it.
class FrameCounter {
 public:
  explicit FrameCounter(obs_source_t* parent);
  ~FrameCounter();

  [[nodiscard]] long count() const;

 private:
  obs_source_t* parent_;
  OBSSourceAutoRelease filter_;
};

/// Starts libobs with our module, and shuts it down. There is one at a time.
class Studio {
 public:
  /// The picture is BGRA. Modules keep their files in `settings`.
  Studio(int width, int height, const std::filesystem::path& settings);
  ~Studio();

  /// A source that shows what obs_source_output_video() gives it, at once.
  static OBSSourceAutoRelease makeCamera();

  /// What OBS last rendered for its output, or nothing.
  [[nodiscard]] std::vector<std::uint8_t> picture() const;

 private:
  static void receive(void* studio, video_data* frame);

  int width_;
  int height_;
  mutable std::mutex mutex_;  // guards picture_
  std::vector<std::uint8_t> picture_;
};

}  // namespace platematte::test
