#pragma once

#include <array>
#include <ostream>

#include "eval/metrics.h"

namespace platematte::cli {

/// Gathers the measures of a clip's frames, and prints them.
class Scorecard {
 public:
  static constexpr int kMeasures = 12;
  using Scores = std::array<std::optional<double>, kMeasures>;

  /// `resultBefore` is the result's frame before this one, or empty. `before` is that frame with
  /// its truth, if it has any.
  void add(long number, const Comparison& frame, const Matte& wholeResult,
           const Matte& resultBefore, const std::optional<Comparison>& before);

  [[nodiscard]] bool empty() const { return frames_.empty(); }
  void printTable(std::ostream& out, bool perFrame) const;
  void printJson(std::ostream& out, bool perFrame) const;

 private:
  [[nodiscard]] Scores overall() const;

  std::vector<std::pair<long, Scores>> frames_;
  Overlap overlap_;
};

}  // namespace platematte::cli
