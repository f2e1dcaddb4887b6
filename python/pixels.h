// Copies between arrays of any strides, which NumPy does slowly when the last axis is short.
#pragma once

#include <cstddef>
#include <cstdint>

namespace platematte::python {

/// Borrowed samples of one or two bytes, as height x width x channels. Steps are in bytes.
struct Samples {
  std::uint8_t* data = nullptr;
  std::ptrdiff_t height = 0;
  std::ptrdiff_t width = 0;
  std::ptrdiff_t channels = 0;
  std::ptrdiff_t sampleBytes = 1;
  std::ptrdiff_t rowStep = 0;
  std::ptrdiff_t pixelStep = 0;
  std::ptrdiff_t channelStep = 0;

  /// Whether each row is laid out as the library needs.
  [[nodiscard]] bool hasPackedRows() const {
    return (channels == 1 || channelStep == sampleBytes) &&
           (width == 1 || pixelStep == channels * sampleBytes);
  }
};

/// Copies 3 or 4 channels to 3 or 4 in packed rows of the same size and depth, which may be the
/// same memory. `swap` exchanges the first and third. A `hint`, of one byte a pixel, becomes the
/// fourth, scaled so that it leans and never forces. Without either, the fourth is opaque.
void pack(const Samples& from, const Samples& to, bool swap, const Samples* hint);

}  // namespace platematte::python
