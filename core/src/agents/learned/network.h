#pragma once

#include "agents/learned/convolution.h"
#include "agents/tuning.h"

namespace platematte {

/// A U-Net with additive skips. training/network.py defines the two that there are.
class Network {
 public:
  /// Takes its layers from the front of `words`. A network that is `turned` answers as if the
  /// picture were upside down, and so errs in other places.
  Network(std::span<const std::uint32_t>& words, bool turned);

  /// All but the last two layers, which need the whole picture for their context. The input's sides
  /// are multiples of 16.
  [[nodiscard]] Tensor trunk(const Tensor& input) const;
  /// The answer for a part of what trunk() gave, whose left side is a multiple of kGroup.
  [[nodiscard]] Tensor head(const Tensor& trunk, const Rect& part) const;

 private:
  struct Layer {
    Convolution convolution;
    bool joins;  ///< Its input is first enlarged, and added to the last skip.
  };

  std::vector<Layer> layers_;
};

/// Gives the log odds of presence, and then of alpha, for each pixel of a 2x2 block.
const Network& segmentationNetwork(bool turned);
/// learned/proposals.cpp says what it gives.
const Network& mattingNetwork(bool turned);

/// Sets the solver's constants that were trained together with the networks.
void applyFittedConstants(Tuning& tuning);

}  // namespace platematte
