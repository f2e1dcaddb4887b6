#pragma once

// The measures of one frame. docs/eval.md defines them.

#include <optional>
#include <vector>

#include "eval/matte.h"

namespace platematte::cli {

/// Sums over the scored pixels, which add up over a clip.
struct Overlap {
  double lesser = 0;
  double greater = 0;
  double hits = 0;    ///< Pixels above a half in both.
  double marked = 0;  ///< In the result.
  double wanted = 0;  ///< In the truth.

  Overlap& operator+=(const Overlap& other);
  [[nodiscard]] double iou() const { return shareOf(lesser, greater); }
  [[nodiscard]] double precision() const { return shareOf(hits, marked); }
  [[nodiscard]] double recall() const { return shareOf(hits, wanted); }
  [[nodiscard]] double fMeasure() const { return harmonicMean(precision(), recall()); }
};

Overlap overlapOf(const Comparison& frame);

// Some pixel must be scored.
double meanAbsoluteError(const Comparison& frame);
double meanSquaredError(const Comparison& frame);
/// These two are sums, in thousands.
double sumOfAbsoluteErrors(const Comparison& frame);
double gradientError(const Comparison& frame);
/// dtSSD. Nothing if no pixel is scored in both.
std::optional<double> changeError(const Comparison& before, const Comparison& frame);

/// F of Perazzi et al. 2016.
double contourAccuracy(const Comparison& frame);

/// S of Fan et al. 2017.
double structureMeasure(const Comparison& frame);

/// T of Perazzi et al. 2016. Nothing if only one of the two has an outline.
std::optional<double> instability(const Matte& before, const Matte& after);

/// The mean χ² distance between the shape contexts of matched points of two closed outlines.
double outlineDistance(const std::vector<cv::Point2d>& first,
                       const std::vector<cv::Point2d>& second);

}  // namespace platematte::cli
