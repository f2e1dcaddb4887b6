#include "plate/plate_motion.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>
#include <utility>

namespace platematte::cli {
namespace {

// All in a thumbnail's pixels.
constexpr int kLongerSide = 320;
constexpr int kBlock = 20;
constexpr int kReach = 14;
/// Rounding alone moves a match by one.
constexpr double kLeastStep = 1.5;

/// The deviation, in levels, of a block that has more than grain in it.
constexpr double kLeastDetail = 6;
/// The correlation of a block that is found again, and by how much it must beat a rival.
constexpr float kFound = 0.8F;
constexpr float kClearly = 0.05F;

cv::Mat1b thumbnailOf(const cv::Mat4b& picture) {
  const double scale = static_cast<double>(kLongerSide) / std::max(picture.cols, picture.rows);
  cv::Mat1b grey;
  cv::cvtColor(picture, grey, cv::COLOR_RGBA2GRAY);
  cv::resize(grey, grey,
             {std::max(cvRound(scale * grey.cols), 1), std::max(cvRound(scale * grey.rows), 1)}, 0,
             0, cv::INTER_AREA);
  cv::GaussianBlur(grey, grey, {3, 3}, 0);
  return grey;
}

}  // namespace

PlateMotion::PlateMotion(const cv::Mat4b& plate) : plate_(thumbnailOf(plate)) {
  for (int y = kReach; y + kBlock + kReach <= plate_.rows; y += kBlock) {
    for (int x = kReach; x + kBlock + kReach <= plate_.cols; x += kBlock) {
      const cv::Rect area(x, y, kBlock, kBlock);
      cv::Scalar mean;
      cv::Scalar deviation;
      cv::meanStdDev(plate_(area), mean, deviation);
      if (deviation[0] > kLeastDetail) blocks_.push_back({area});
    }
  }
}

cv::Mat1f PlateMotion::correlate(const cv::Rect& area, const cv::Mat1b& picture) const {
  cv::Mat1f scores;
  cv::matchTemplate(picture(area - cv::Point(kReach, kReach) + cv::Size(2 * kReach, 2 * kReach)),
                    plate_(area), scores, cv::TM_CCOEFF_NORMED);
  return scores;
}

std::optional<cv::Point> PlateMotion::find(Block& block, const cv::Mat1b& frame) const {
  const cv::Point rest(kReach, kReach);
  // Most blocks are where they were, which is quick to see.
  cv::Mat1f change;
  cv::subtract(frame(block.area), plate_(block.area), change, cv::noArray(), CV_32F);
  cv::Scalar mean;
  cv::Scalar deviation;
  cv::meanStdDev(change, mean, deviation);
  if (deviation[0] < kLeastDetail / 3) return cv::Point();

  const cv::Mat1f scores = correlate(block.area, frame);
  double best = 0;
  cv::Point place;
  cv::minMaxLoc(scores, nullptr, &best, nullptr, &place);
  if (best < kFound) return std::nullopt;
  if (scores(rest) > best - kClearly) return cv::Point();
  // A straight edge or a pattern that is partly hidden is also found beside itself.
  if (block.likeness.empty()) block.likeness = correlate(block.area, plate_);
  if (block.likeness(place) > best - kClearly) return std::nullopt;
  return place - rest;
}

double PlateMotion::measure(const cv::Mat4b& picture) {
  const cv::Mat1b frame = thumbnailOf(picture);
  cv::Mat1f steps(plate_.rows / kBlock + 1, plate_.cols / kBlock + 1, 0.0F);
  std::vector<float> all;
  for (Block& block : blocks_) {
    const std::optional<cv::Point> before = std::exchange(block.shift, find(block, frame));
    if (before && block.shift)
      all.push_back(steps(block.area.tl() / kBlock) = cv::norm(*block.shift - *before));
  }
  if (all.empty()) return 0;
  // A camera that moves leaves no block still, and shifts near things more than far ones.
  const auto stillest = all.begin() + std::ssize(all) / 5;
  std::ranges::nth_element(all, stillest);
  cv::Mat labels;
  cv::Mat1i parts;
  cv::Mat centres;
  cv::connectedComponentsWithStats(steps > kLeastStep + 3 * *stillest, labels, parts, centres);
  int largest = 0;
  for (int i = 1; i < parts.rows; ++i) largest = std::max(largest, parts(i, cv::CC_STAT_AREA));
  return static_cast<double>(largest) * kBlock * kBlock / static_cast<double>(plate_.total());
}

}  // namespace platematte::cli
