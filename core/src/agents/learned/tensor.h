#pragma once

#include <cstdint>
#include <cstring>

#include "support/plane.h"

namespace platematte {

/// The network computes in 16-bit fixed point, which is twice as quick as floats, and exact.
/// Values and biases count in 256ths, and weights in 4096ths.
inline constexpr int kValueBits = 8;
inline constexpr int kWeightBits = 12;

/// Kernels work on up to this many pixels at once, and overrun rows to do so.
inline constexpr int kPixelsAtOnce = 8;

/// A picture of fixed-point values, with each pixel's channels side by side, and a border of one
/// pixel of zeros.
class Tensor {
 public:
  Tensor() = default;
  /// The pixels are undefined, and so is the right border until closeRow() is called.
  Tensor(PlanePool& pool, Size size, int channels)
      : size_(size),
        channels_(channels),
        storage_(pool,
                 {(roundUp(size.width, 2 * kPixelsAtOnce) + 2) * channels / 2, size.height + 2}) {
    for (int y = -1; y <= size.height; ++y)
      clear(-1, y, y < 0 || y == size.height ? size.width + 2 : 1);
  }

  [[nodiscard]] Size size() const { return size_; }
  [[nodiscard]] int channels() const { return channels_; }
  [[nodiscard]] Offset stride() const { return 2 * storage_.stride(); }
  [[nodiscard]] PlanePool& pool() const { return storage_.pool(); }

  [[nodiscard]] std::int16_t* at(int x, int y) {
    return reinterpret_cast<std::int16_t*>(storage_.row(y + 1)) + Offset{x + 1} * channels_;
  }
  [[nodiscard]] const std::int16_t* at(int x, int y) const {
    return reinterpret_cast<const std::int16_t*>(storage_.row(y + 1)) + Offset{x + 1} * channels_;
  }

  /// Restores the border after a row has been written.
  void closeRow(int y) { clear(size_.width, y, 1); }

 private:
  void clear(int x, int y, int pixels) {
    std::memset(at(x, y), 0, sizeof(std::int16_t) * pixels * channels_);
  }

  Size size_;
  int channels_ = 0;
  Plane storage_;  // only for its pooled memory
};

}  // namespace platematte
