#pragma once

#include <opencv2/core.hpp>
#include <vector>

#include "platematte/image.h"
#include "platematte/summary.h"

namespace platematte::cli {

/// A frame of the take, and what is known of it so far.
struct SampledFrame {
  static constexpr int kBeside = 1;

  Picture picture;  ///< In rgba. Its alpha marks the subject, once that is known.
  long number = 0;
  PlateReport report{.state = PlateState::fits};
  cv::Mat1b guided;  ///< Empty, or 255 where the guide has the subject, and kBeside around that.
};

/// Sets each pixel of `result` to its median over the rgba layers that show it, which are spoilt.
/// Returns their number. Where there is none, it leaves the pixel alone.
cv::Mat1b medianOf(std::vector<cv::Mat>& layers, const std::vector<cv::Mat>& shown,
                   cv::Mat4b result);

/// Sets each pixel to its median over the samples that show the scene there. With `marked`, alpha
/// tells where they do not. Returns the mask of the pixels that none shows, which it leaves alone.
cv::Mat1b takeMedian(std::vector<SampledFrame>& samples, bool marked, Picture& plate);

/// Fills the holes of an opaque picture smoothly from their rims.
void inpaint(cv::Mat4b picture, const cv::Mat1b& holes);

}  // namespace platematte::cli
