// Fan, Cheng, Liu, Li and Borji, "Structure-measure: A New Way to Evaluate Foreground Maps", 2017.
#include <cmath>
#include <opencv2/imgproc.hpp>

#include "eval/metrics.h"

namespace platematte::cli {
namespace {

/// How near to an even 1 the values are within a part that is not empty.
double objectScore(const Matte& values, const Mask& part) {
  cv::Scalar mean;
  cv::Scalar deviation;
  cv::meanStdDev(values, mean, deviation, part);
  const double count = cv::countNonZero(part);
  const double sampleDeviation = deviation[0] * std::sqrt(count / std::max(count - 1, 1.0));
  return 2 * mean[0] / (mean[0] * mean[0] + 1 + sampleDeviation);
}

/// SSIM without its constants. The variances' divisor cancels.
double similarity(const Matte& result, const Matte& truth) {
  const double x = cv::mean(result)[0];
  const double y = cv::mean(truth)[0];
  const Matte dx = result - x;
  const Matte dy = truth - y;
  const double shared = 4 * x * y * dx.dot(dy);
  const double all = (x * x + y * y) * (dx.dot(dx) + dy.dot(dy));
  return all > 0 ? shared / all : 1;
}

/// The four quarters about the truth's centroid, each weighted by its area.
double regionScore(const Matte& result, const Mask& subject) {
  Matte truth;
  subject.convertTo(truth, CV_32F, 1.0 / 255);
  const cv::Moments moments = cv::moments(subject, true);
  const int x = static_cast<int>(std::lround(moments.m10 / moments.m00)) + 1;
  const int y = static_cast<int>(std::lround(moments.m01 / moments.m00)) + 1;
  double total = 0;
  for (const cv::Range& rows : {cv::Range(0, y), cv::Range(y, truth.rows)}) {
    for (const cv::Range& columns : {cv::Range(0, x), cv::Range(x, truth.cols)}) {
      if (rows.empty() || columns.empty()) continue;
      total +=
          similarity(result(rows, columns), truth(rows, columns)) * rows.size() * columns.size();
    }
  }
  return total / static_cast<double>(truth.total());
}

}  // namespace

double structureMeasure(const Comparison& frame) {
  const Mask subject = subjectOf(frame.truth);
  const double cover = cv::countNonZero(subject) / static_cast<double>(subject.total());
  if (cover == 0) return 1 - cv::mean(frame.result)[0];
  if (cover == 1) return cv::mean(frame.result)[0];
  const double object = cover * objectScore(frame.result, subject) +
                        (1 - cover) * objectScore(1 - frame.result, ~subject);
  return std::max(0.0, (object + regionScore(frame.result, subject)) / 2);
}

}  // namespace platematte::cli
