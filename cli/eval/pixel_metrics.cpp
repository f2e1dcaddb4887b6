#include <cmath>
#include <opencv2/imgproc.hpp>

#include "eval/metrics.h"

namespace platematte::cli {
namespace {

/// The length of the gradient by Gaussian derivatives (Rhemann et al. 2009). The filter has unit
/// energy, as in the matting benchmarks.
Matte steepness(const Matte& matte) {
  constexpr double kSigma = 1.4;
  constexpr int kRadius = 4;
  cv::Mat1d along = cv::getGaussianKernel(2 * kRadius + 1, kSigma);
  cv::Mat1d across = along.clone();
  for (int i = -kRadius; i <= kRadius; ++i) across(i + kRadius) *= i;
  along /= cv::norm(along);
  across /= cv::norm(across);
  Matte x;
  Matte y;
  cv::sepFilter2D(matte, x, -1, across, along, {-1, -1}, 0, cv::BORDER_REPLICATE);
  cv::sepFilter2D(matte, y, -1, along, across, {-1, -1}, 0, cv::BORDER_REPLICATE);
  cv::magnitude(x, y, x);
  return x;
}

/// The pixels that differ from the one to their right, below, or below and to the right.
Mask contourOf(const Matte& matte) {
  Mask contour;
  cv::morphologyEx(subjectOf(matte), contour, cv::MORPH_GRADIENT, Mask::ones(2, 2), {0, 0});
  return contour;
}

double shareNear(const Mask& contour, const Mask& other, double reach) {
  Matte distance;
  cv::distanceTransform(~other, distance, cv::DIST_L2, cv::DIST_MASK_PRECISE);
  const double near =
      cv::countNonZero(other) > 0 ? cv::countNonZero(contour & Mask(distance <= reach + 1e-3)) : 0;
  return shareOf(near, cv::countNonZero(contour));
}

}  // namespace

Overlap& Overlap::operator+=(const Overlap& other) {
  lesser += other.lesser;
  greater += other.greater;
  hits += other.hits;
  marked += other.marked;
  wanted += other.wanted;
  return *this;
}

Overlap overlapOf(const Comparison& frame) {
  const Mask marked = subjectOf(frame.result);
  const Mask wanted = subjectOf(frame.truth);
  const auto count = [](const Mask& mask) { return static_cast<double>(cv::countNonZero(mask)); };
  return {cv::sum(cv::min(frame.result, frame.truth))[0],
          cv::sum(cv::max(frame.result, frame.truth))[0], count(marked & wanted), count(marked),
          count(wanted)};
}

double meanAbsoluteError(const Comparison& frame) {
  return cv::norm(frame.result, frame.truth, cv::NORM_L1) / cv::countNonZero(frame.scored);
}

double meanSquaredError(const Comparison& frame) {
  return cv::norm(frame.result, frame.truth, cv::NORM_L2SQR) / cv::countNonZero(frame.scored);
}

double sumOfAbsoluteErrors(const Comparison& frame) {
  return cv::norm(frame.result, frame.truth, cv::NORM_L1) / 1000;
}

double gradientError(const Comparison& frame) {
  return cv::norm(steepness(frame.result), steepness(frame.truth), cv::NORM_L2SQR, frame.scored) /
         1000;
}

std::optional<double> changeError(const Comparison& before, const Comparison& frame) {
  const Mask both = before.scored & frame.scored;
  const int count = cv::countNonZero(both);
  if (count == 0) return std::nullopt;
  return 100 * std::sqrt(cv::norm(frame.result - before.result, frame.truth - before.truth,
                                  cv::NORM_L2SQR, both) /
                         count);
}

double contourAccuracy(const Comparison& frame) {
  const double reach = std::ceil(0.008 * std::hypot(frame.result.cols, frame.result.rows));
  const Mask found = contourOf(frame.result);
  const Mask wanted = contourOf(frame.truth);
  return harmonicMean(shareNear(found, wanted, reach), shareNear(wanted, found, reach));
}

}  // namespace platematte::cli
