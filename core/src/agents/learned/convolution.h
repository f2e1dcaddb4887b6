#pragma once

#include <span>
#include <vector>

#include "agents/learned/tensor.h"

namespace platematte {

/// One layer of a network, in 8 bits. Its sums are exact, and so the same on every CPU.
struct Convolution {
  /// The kernel finds this many outputs together, and their number is a multiple of it.
  static constexpr int kOutputsAtOnce = 8;

  struct Shape {
    int inputs;
    int outputs;
    int side;               ///< A filter of side 2 halves the picture. One of 1 or 3 does not.
    bool rectified = true;  ///< If so, outputs are bytes, and otherwise floats.

    [[nodiscard]] int wordsOfFilter() const {
      return side * side * inputs / Tensor::kChannelsInWord;
    }
    [[nodiscard]] int words() const { return outputs * (wordsOfFilter() + 2); }
  };

  /// `words` are the weights, biases and scales, as training/weights.py describes and limits them.
  /// If `turned`, each filter is turned half round.
  Convolution(const Shape& layout, std::span<const std::uint32_t> words, bool turned = false);

  [[nodiscard]] Tensor operator()(const Tensor& input) const;
  /// Only a part of the output, whose left side is a multiple of kGroup.
  [[nodiscard]] Tensor operator()(const Tensor& input, const Rect& part) const;

  Shape shape;
  std::vector<std::int32_t> weights;  ///< By group of outputs, row, word, column and output.
  std::vector<std::int32_t> biases;
  std::vector<float> scales;
};

/// Adds to each pixel of `fine` the one of `coarse`, which is half its size, that it lies in.
void addEnlarged(const Tensor& coarse, Tensor& fine);

}  // namespace platematte
