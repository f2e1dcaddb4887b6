#pragma once

#include "marks/cells.h"

namespace platematte::marks {

/// How often each colour occurs in a set of cells: a smoothed histogram.
class Palette {
 public:
  /// Levels on a bin's side. Densities are shares of the cells in one bin.
  static constexpr float kBin = 12;

  /// Has no colour.
  Palette() = default;
  Palette(const Grid<Shade>& picture, const CellMask& mask);

  [[nodiscard]] bool empty() const { return shares_.empty(); }
  [[nodiscard]] float density(const Shade& colour) const {
    return empty() ? 0 : shares_[binOf(colour)];
  }
  /// Moves towards another palette, by `share`.
  void blend(const Palette& other, float share);

 private:
  static constexpr int kLumaBins = 24;
  static constexpr int kChromaBins = 32;

  static int binOf(const Shade& colour) {
    // The outermost bins stay empty, so that smoothing needs no bounds.
    const auto place = [](float value, int middle, int bins) {
      return std::clamp(static_cast<int>(value / kBin + static_cast<float>(middle)), 1, bins - 2);
    };
    return (place(colour.y, 1, kLumaBins) * kChromaBins +
            place(colour.b + kBin / 2, kChromaBins / 2, kChromaBins)) *
               kChromaBins +
           place(colour.r + kBin / 2, kChromaBins / 2, kChromaBins);
  }

  std::vector<float> shares_;
};

}  // namespace platematte::marks
