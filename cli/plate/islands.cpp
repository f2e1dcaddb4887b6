#include "plate/islands.h"

#include <opencv2/imgproc.hpp>

#include "common/mat.h"

namespace platematte::cli {
namespace {

// In a thumbnail's pixels.
constexpr double kLongerSide = 320;
constexpr int kMargin = 4;
/// Levels for each pixel, from which a slope is an edge and no shading or soft shadow.
constexpr double kEdge = 4;
/// The share of the picture that a stretch of bare wall has.
constexpr double kLeastWall = 0.15;
/// An edge of the scene is in the median because most samples have it. An island's are in fewer.
constexpr double kMostFound = 0.4;

cv::Mat1f lumaOf(const cv::Mat4b& picture, cv::Size size) {
  cv::Mat grey;
  cv::resize(picture, grey, size, 0, 0, cv::INTER_AREA);
  cv::cvtColor(grey, grey, cv::COLOR_RGBA2GRAY);
  return grey;
}

/// Across and down, as the real and imaginary parts.
cv::Mat2f slopesOf(const cv::Mat1f& luma) {
  std::array<cv::Mat, 2> parts;
  for (int i = 0; i < 2; ++i) cv::Sobel(luma, parts[i], CV_32F, 1 - i, i, 3, 1.0 / 8);
  cv::Mat2f slopes;
  cv::merge(parts, slopes);
  return slopes;
}

cv::Mat1f squaredLengths(const cv::Mat2f& slopes) {
  cv::Mat1f lengths;
  cv::transform(slopes.mul(slopes), lengths, cv::Matx12f(1, 1));
  return lengths;
}

/// The large stretches without an edge that reach the top or a side. Plain clothes reach only the
/// bottom.
cv::Mat1b wallOf(const cv::Mat1b& edges) {
  cv::Mat1b plain;
  cv::erode(~edges, plain, cv::Mat::ones(3, 3, CV_8U));
  cv::Mat1i labels;
  cv::Mat1i stats;
  cv::Mat centres;
  cv::Mat1b wall = cv::Mat1b::zeros(edges.size());
  for (int i = cv::connectedComponentsWithStats(plain, labels, stats, centres, 4); --i > 0;) {
    const int left = stats(i, cv::CC_STAT_LEFT);
    const bool reaches = left == 0 || stats(i, cv::CC_STAT_TOP) == 0 ||
                         left + stats(i, cv::CC_STAT_WIDTH) == edges.cols;
    if (reaches && stats(i, cv::CC_STAT_AREA) > kLeastWall * static_cast<double>(edges.total()))
      wall |= labels == i;
  }
  return wall;
}

}  // namespace

cv::Mat1b findRestlessIslands(std::vector<SampledFrame>& samples, Picture& median) {
  const cv::Size full = matOf(median).size();
  const double scale = std::min(kLongerSide / std::max(full.width, full.height), 1.0);
  const cv::Size size(std::max(cvRound(full.width * scale), 1),
                      std::max(cvRound(full.height * scale), 1));
  const cv::Mat2f slopes = slopesOf(lumaOf(matOf(median), size));
  const cv::Mat1f heights = squaredLengths(slopes);
  const cv::Mat1b edges(heights > kEdge * kEdge);
  const cv::Mat1b wall = wallOf(edges);
  if (2 * cv::countNonZero(wall) < size.area()) return cv::Mat1b::zeros(full);

  cv::Mat1f found = cv::Mat1f::zeros(size);
  for (SampledFrame& sample : samples) {
    const cv::Mat2f miss(slopesOf(lumaOf(matOf(sample.picture), size)) - slopes);
    cv::add(found, 1.0 / static_cast<double>(samples.size()), found,
            squaredLengths(miss) < heights / 4);
  }
  cv::Mat1b islands = cv::Mat1b::zeros(size);
  cv::Mat1i labels;
  cv::Mat1b shore;
  cv::dilate(wall, shore, cv::Mat::ones(2 * kMargin + 1, 2 * kMargin + 1, CV_8U));
  for (int i = cv::connectedComponents(~wall, labels); --i > 0;) {
    const cv::Mat1b island(labels == i);
    const cv::Mat1b outline(island & edges & shore);
    if (cv::countNonZero(outline) > size.height && cv::mean(found, outline)[0] < kMostFound)
      islands |= island;
  }
  cv::dilate(islands, islands, cv::Mat::ones(2 * kMargin + 1, 2 * kMargin + 1, CV_8U));
  cv::resize(islands, islands, full, 0, 0, cv::INTER_NEAREST);
  return islands;
}

}  // namespace platematte::cli
