#pragma once

#include <span>
#include <vector>

#include "agents/learned/tensor.h"

namespace platematte {

/// One layer of the network. A filter of side 2 halves the picture, and one of 1 or 3 keeps its
/// size. Outputs are padded to a multiple of kGroup, and the number of inputs is one already.
class Convolution {
 public:
  struct Shape {
    int inputs;
    int outputs;
    int side;
    bool rectified = true;
    /// The input is not a Tensor, but two rows of the picture with the channels one after another.
    bool planar = false;

    [[nodiscard]] constexpr int numbers() const { return outputs * (side * side * inputs + 1); }
  };

  /// `numbers` are the weights, by output, row, column and input, and then the biases.
  Convolution(const Shape& shape, std::span<const std::int16_t> numbers);

  [[nodiscard]] Tensor operator()(const Tensor& input) const;

  /// For a planar layer: sets one row of `output`. `stride` is between the input's channels.
  void applyToRows(const std::int16_t* rows, Offset stride, Tensor& output, int y) const;

  /// What the kernel reads. Weights are by group of outputs, pair of inputs, and output.
  struct Packed {
    Shape shape;
    int outputs;
    std::vector<std::int16_t> weights;
    std::vector<std::int32_t> biases;
  };

 private:
  Packed packed_;
};

/// Adds to each pixel of `fine` the one of `coarse`, which is half its size, that it lies in.
void addEnlarged(const Tensor& coarse, Tensor& fine);

}  // namespace platematte
