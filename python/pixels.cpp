#include "pixels.h"

#include <array>
#include <cstring>
#include <limits>

namespace platematte::python {
namespace {

/// A guide's levels of 0 and 255 would force the matte, so a hint runs from 1 to 254.
constexpr std::array<std::uint8_t, 256> kHintLevels = [] {
  std::array<std::uint8_t, 256> levels{};
  for (int i = 0; i < 256; ++i) levels[i] = 1 + (i * 253 + 127) / 255;
  return levels;
}();

template <class Sample>
Sample sampleAt(const std::uint8_t* place) {
  Sample sample = 0;
  std::memcpy(&sample, place, sizeof sample);
  return sample;
}

/// The arrays are described by value, as a store of bytes could change what was only referred to.
template <class Sample, int kChannels>
void packRows(const Samples from, const Samples to, bool swap, const Samples hint) {
  constexpr Sample kOpaque = std::numeric_limits<Sample>::max();
  const std::ptrdiff_t first = swap ? 2 * from.channelStep : 0;
  const std::ptrdiff_t third = swap ? 0 : 2 * from.channelStep;
  for (std::ptrdiff_t y = 0; y < from.height; ++y) {
    const std::uint8_t* in = from.data + y * from.rowStep;
    std::uint8_t* out = to.data + y * to.rowStep;
    for (std::ptrdiff_t x = 0; x < from.width; ++x, in += from.pixelStep) {
      std::array<Sample, 4> pixel{sampleAt<Sample>(in + first),
                                  sampleAt<Sample>(in + from.channelStep),
                                  sampleAt<Sample>(in + third), kOpaque};
      if (kChannels == 4 && hint.data != nullptr) {
        pixel[3] = kHintLevels[hint.data[y * hint.rowStep + x * hint.pixelStep]] * (kOpaque / 255);
      } else if (kChannels == 4 && from.channels == 4) {
        pixel[3] = sampleAt<Sample>(in + 3 * from.channelStep);
      }
      for (int c = 0; c < kChannels; ++c, out += sizeof(Sample))
        std::memcpy(out, &pixel[c], sizeof(Sample));
    }
  }
}

}  // namespace

void pack(const Samples& from, const Samples& to, bool swap, const Samples* hint) {
  if (from.hasPackedRows() && from.channels == to.channels && !swap && hint == nullptr) {
    for (std::ptrdiff_t y = 0; y < from.height; ++y) {
      std::memmove(to.data + y * to.rowStep, from.data + y * from.rowStep,
                   from.width * from.channels * from.sampleBytes);
    }
    return;
  }
  const auto deep = to.channels == 4 ? packRows<std::uint16_t, 4> : packRows<std::uint16_t, 3>;
  const auto plain = to.channels == 4 ? packRows<std::uint8_t, 4> : packRows<std::uint8_t, 3>;
  (to.sampleBytes == 2 ? deep : plain)(from, to, swap, hint != nullptr ? *hint : Samples{});
}

}  // namespace platematte::python
