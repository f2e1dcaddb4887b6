#pragma once

#include <opencv2/core.hpp>
#include <vector>

#include "platematte/stream.h"

namespace platematte::bench {

enum class Content { empty, walker, everywhere };

/// A few drawn I420 frames with sensor noise, to be played there and back.
struct Video {
  Video(Content content, int width, int height);

  [[nodiscard]] const cv::Mat& frame(std::int64_t number) const;
  [[nodiscard]] Image imageOf(const cv::Mat& planes) const;

  VideoFormat input;
  VideoFormat output;
  cv::Mat plate;
  std::vector<cv::Mat> frames;
};

}  // namespace platematte::bench
