#pragma once

#include <cstdio>
#include <memory>
#include <opencv2/core.hpp>
#include <vector>

namespace platematte::cli {

/// Keeps a picture of few levels for each frame, as runs in a temporary file that has no name.
class MaskSpool {
 public:
  explicit MaskSpool(cv::Size size);

  /// Replaces what the frame had.
  void put(long frame, const cv::Mat1b& levels);
  /// Empty if the frame has none.
  [[nodiscard]] cv::Mat1b at(long frame) const;

 private:
  cv::Size size_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  std::vector<off_t> starts_;  // These are by frame, and negative where there is none.
};

}  // namespace platematte::cli
