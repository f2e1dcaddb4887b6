#pragma once

#include <opencv2/core.hpp>

namespace platematte::cli {

/// Alpha from 0 to 1.
using Matte = cv::Mat1f;
/// 255 or 0.
using Mask = cv::Mat1b;

/// One frame of the result with its truth. Both are 0 where they are not scored.
struct Comparison {
  Comparison(const Matte& wholeResult, const Matte& wholeTruth, Mask scoredPart)
      : result(Matte::zeros(wholeResult.size())),
        truth(Matte::zeros(wholeResult.size())),
        scored(std::move(scoredPart)) {
    wholeResult.copyTo(result, scored);
    wholeTruth.copyTo(truth, scored);
  }

  Matte result;
  Matte truth;
  Mask scored;
};

inline Mask subjectOf(const Matte& matte) { return matte > 0.5; }

/// A share in which nothing out of nothing is all.
inline double shareOf(double part, double whole) { return whole > 0 ? part / whole : 1; }

inline double harmonicMean(double a, double b) { return a + b > 0 ? 2 * a * b / (a + b) : 0; }

}  // namespace platematte::cli
