#pragma once

#include <array>
#include <memory>

#include "support/plane.h"

namespace platematte {

/// The colours that the subject has had lately. They tell grey clothes from shadows, and make a
/// near match with the plate less convincing where the subject has that colour too.
class Palette {
 public:
  static constexpr int kBins = 16;  ///< Of each component.
  static constexpr float kLumaStep = 16;
  static constexpr float kChromaStep = 5;

  /// For each bin, luma slowest: the log of how much likelier its colours are than any colour.
  using Table = std::array<float, kBins * kBins * kBins>;

  Palette();

  /// `matte` is zero outside `bounds`, or absent. `seconds` have passed since the frame before.
  void learn(const Colour& frame, const Colour& plate, const Plane& matte, const Rect& bounds,
             double seconds);

  /// Later frames do not change it.
  [[nodiscard]] std::shared_ptr<const Table> table() const { return table_; }

 private:
  Table counts_{};
  std::shared_ptr<const Table> table_;
  double unlearnedSeconds_ = 1;
};

}  // namespace platematte
