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
  /// The IoU of an output's alpha with that frame's true one. It is 1 if both are empty.
  [[nodiscard]] double iou(std::int64_t number, const MutableImage& cutout) const;
  [[nodiscard]] Image imageOf(const cv::Mat& planes) const;

  VideoFormat input;
  VideoFormat output;
  cv::Mat plate;
  std::vector<cv::Mat> frames;
  std::vector<cv::Mat> alphas;  ///< At the size at which the scene is drawn.
};

}  // namespace platematte::bench
