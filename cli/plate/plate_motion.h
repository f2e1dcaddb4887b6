#pragma once

#include <opencv2/core.hpp>
#include <optional>
#include <vector>

namespace platematte::cli {

/// Finds parts of the plate that move about in the video. A backdrop keeps still, so those show
/// someone who was in the way when the plate was taken or built.
class PlateMotion {
 public:
  /// It and the frames are rgba, and of one size.
  explicit PlateMotion(const cv::Mat4b& plate);

  /// The share of the picture in the largest such part, since the frame of the last call.
  double measure(const cv::Mat4b& picture);

 private:
  struct Block {
    cv::Rect area;
    cv::Mat1f likeness;  // This is its correlation with its own surroundings in the plate.
    std::optional<cv::Point> shift;
  };

  [[nodiscard]] cv::Mat1f correlate(const cv::Rect& area, const cv::Mat1b& picture) const;
  [[nodiscard]] std::optional<cv::Point> find(Block& block, const cv::Mat1b& frame) const;

  cv::Mat1b plate_;            // This is a thumbnail.
  std::vector<Block> blocks_;  // Only those with detail are kept.
};

}  // namespace platematte::cli
