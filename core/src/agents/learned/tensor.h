#pragma once

#include <cstdint>

#include "support/plane.h"

namespace platematte {

/// A picture with several 32-bit words for each pixel. A word is four channels of one byte each,
/// or in a network's answer one float. Each row of the picture is stored as a row for each word, so
/// a vector holds the same word of neighbouring pixels.
class Tensor {
 public:
  static constexpr int kChannelsInWord = 4;

  Tensor() = default;
  /// The pixels are undefined.
  Tensor(PlanePool& pool, Size size, int words)
      : size_(size), words_(words), storage_(pool, {size.width, (size.height + 2) * words}) {}

  [[nodiscard]] Size size() const { return size_; }
  [[nodiscard]] int words() const { return words_; }
  /// From one word of a pixel to its next, and from its last to the first of the pixel below.
  [[nodiscard]] Offset stride() const { return storage_.stride(); }
  [[nodiscard]] PlanePool& pool() const { return storage_.pool(); }

  [[nodiscard]] float* at(int x, int y) { return storage_.row((y + 1) * words_) + x; }
  [[nodiscard]] const float* at(int x, int y) const { return storage_.row((y + 1) * words_) + x; }

  /// Clears the ring of pixels round the picture, which a 3x3 filter reads.
  void clearBorder() {
    storage_.fill({-1, 0, size_.width + 1, words_}, 0);
    storage_.fill({-1, storage_.height() - words_, size_.width + 1, storage_.height()}, 0);
    for (int y = words_; y < storage_.height() - words_; ++y)
      storage_(-1, y) = storage_(size_.width, y) = 0;
  }

 private:
  Size size_;
  int words_ = 0;
  Plane storage_;
};

}  // namespace platematte
