#include "agents/learned/convolution.h"

#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "agents/learned/convolution.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

constexpr int kOutputs = Convolution::kOutputsAtOnce;
/// With 32 registers, two rows of pixels share each weight that is loaded.
constexpr int kRows = HWY_TARGET == HWY_AVX3 ? 2 : 1;

#if HWY_TARGET == HWY_SCALAR

struct Words {
  std::int32_t raw;
};

Words broadcast(std::int32_t word) { return {word}; }
Vec asFloats(Words sums) { return static_cast<float>(sums.raw); }

template <int side>
std::array<Words, side> loadTaps(const float* from) {
  std::array<Words, side> taps{};
  std::memcpy(taps.data(), from, sizeof taps);
  return taps;
}

/// The taps' bytes have no sign, and the weights' have. Their words are kOutputs apart.
template <bool vnni, int side>
void accumulate(Words& sum, const std::array<Words, side>& taps, const std::int32_t* weights) {
  for (int tap = 0; tap < side; ++tap) {
    for (int shift = 0; shift < 32; shift += 8) {
      sum.raw += static_cast<std::uint8_t>(taps[tap].raw >> shift) *
                 static_cast<std::int8_t>(weights[tap * kOutputs] >> shift);
    }
  }
}

void addDoubled(const float* coarse, float* fine) {
  const auto* from = reinterpret_cast<const std::uint8_t*>(coarse);
  auto* to = reinterpret_cast<std::uint8_t*>(fine);
  for (int i = 0; i < Tensor::kChannelsInWord; ++i) to[i] = std::min(to[i] + from[i], 255);
}

#else

struct Words {
  hn::Vec<Integers> lanes;
};
using Pairs = hn::Repartition<std::int16_t, Integers>;

HWY_INLINE Words broadcast(std::int32_t word) { return {hn::Set(Integers(), word)}; }
HWY_INLINE Vec asFloats(Words sums) { return hn::ConvertTo(Floats(), sums.lanes); }

template <int side>
HWY_INLINE std::array<Words, side> loadTaps(const float* from) {
  const auto words = [](Vec bits) { return Words{hn::BitCast(Integers(), bits.raw)}; };
  if constexpr (side == 2) {
    const auto [even, odd] = loadInterleaved<2>(from);
    return {words(even), words(odd)};
  } else if constexpr (side == 3) {
    return {words(load(from)), words(load(from + 1)), words(load(from + 2))};
  } else {
    return {words(load(from))};
  }
}

#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_AVX3

#if HWY_TARGET == HWY_AVX2
HWY_INLINE auto pairSums(__m256i taps, __m256i weights) {
  return hn::Vec<Pairs>{_mm256_maddubs_epi16(taps, weights)};
}
HWY_INLINE auto widened(hn::Vec<Pairs> sums) {
  return hn::Vec<Integers>{_mm256_madd_epi16(sums.raw, _mm256_set1_epi16(1))};
}
#else
HWY_INLINE auto pairSums(__m512i taps, __m512i weights) {
  return hn::Vec<Pairs>{_mm512_maddubs_epi16(taps, weights)};
}
HWY_INLINE auto widened(hn::Vec<Pairs> sums) {
  return hn::Vec<Integers>{_mm512_madd_epi16(sums.raw, _mm512_set1_epi16(1))};
}
#endif

template <bool vnni, int side>
HWY_INLINE void accumulate(Words& sum, const std::array<Words, side>& taps,
                           const std::int32_t* weights) {
  // The weights are limited so that a whole row of taps adds up within 16 bits.
  auto row = hn::Zero(Pairs());
#pragma GCC unroll 3
  for (int tap = 0; tap < side; ++tap) {
    const auto weight = broadcast(weights[tap * kOutputs]).lanes.raw;
    if constexpr (vnni) {
      // Its intrinsic would need a build of this file for one more instruction set.
      auto total = sum.lanes.raw;
      asm("vpdpbusd %2, %1, %0" : "+v"(total) : "v"(taps[tap].lanes.raw), "v"(weight));
      sum.lanes.raw = total;
    } else {
      row = hn::Add(row, pairSums(taps[tap].lanes.raw, weight));
    }
  }
  if constexpr (!vnni) sum.lanes = hn::Add(sum.lanes, widened(row));
}

#else

template <bool vnni, int side>
HWY_INLINE void accumulate(Words& sum, const std::array<Words, side>& taps,
                           const std::int32_t* weights) {
  const auto lowBytes = hn::Set(Pairs(), 255);
  auto row = hn::Zero(Pairs());
#pragma GCC unroll 3
  for (int tap = 0; tap < side; ++tap) {
    const auto in = hn::BitCast(Pairs(), taps[tap].lanes);
    const auto weight = hn::BitCast(Pairs(), broadcast(weights[tap * kOutputs]).lanes);
    const auto even = hn::Mul(hn::And(in, lowBytes), hn::ShiftRight<8>(hn::ShiftLeft<8>(weight)));
    const auto odd = hn::Mul(hn::And(hn::ShiftRight<8>(in), lowBytes), hn::ShiftRight<8>(weight));
    row = hn::Add(row, hn::Add(even, odd));
  }
  const auto both = hn::BitCast(Integers(), row);
  sum.lanes = hn::Add(
      sum.lanes, hn::Add(hn::ShiftRight<16>(hn::ShiftLeft<16>(both)), hn::ShiftRight<16>(both)));
}

#endif

HWY_INLINE void addDoubled(const float* coarse, float* fine) {
  const hn::Repartition<std::uint8_t, Floats> bytes;
  const Vec wide = NearGather(floor(laneNumbers() * 0.5F))(coarse);
  const auto sum =
      hn::SaturatedAdd(hn::BitCast(bytes, load(fine).raw), hn::BitCast(bytes, wide.raw));
  store(fine, hn::BitCast(Floats(), sum));
}

#endif

using Sums = std::array<Words, kOutputs>;

/// One vector of pixels in each of kRows rows, for the outputs from `first` on. The rows' sums are
/// two arrays, as GCC would keep one of twice the size in memory.
template <bool vnni, int side>
HWY_INLINE void filter(const Convolution& layer, int first, const float* from, Offset stride,
                       Offset nextRow, Sums& upper, Sums& lower) {
  const int rows = side * layer.shape.inputs / Tensor::kChannelsInWord;
  const std::int32_t* weights = &layer.weights[first * rows * side];
#pragma GCC unroll 8
  for (int i = 0; i < kOutputs; ++i) upper[i] = lower[i] = broadcast(layer.biases[first + i]);
  for (int row = 0; row < rows; ++row, from += stride, weights += side * kOutputs) {
    const std::array<Words, side> above = loadTaps<side>(from);
    const std::array<Words, side> below = loadTaps<side>(from + nextRow);
#pragma GCC unroll 8
    for (int i = 0; i < kOutputs; ++i) {
      accumulate<vnni, side>(upper[i], above, weights + i);
      if constexpr (kRows > 1) accumulate<vnni, side>(lower[i], below, weights + i);
    }
  }
}

HWY_INLINE void writeOutputs(const Convolution& layer, int first, const Sums& sums, float* to,
                             Offset stride) {
  const auto value = [&](int i) { return asFloats(sums[i]) * layer.scales[first + i]; };
  if (layer.shape.rectified) {
    to += first / Tensor::kChannelsInWord * stride;
#pragma GCC unroll 2
    for (int i = 0; i < kOutputs; i += 4, to += stride) {
      const auto byte = [&](int k) { return clamp(value(i + k), 0.0F, 255.0F); };
      storeInterleavedBytes(reinterpret_cast<std::uint8_t*>(to),
                            {byte(0), byte(1), byte(2), byte(3)});
    }
  } else {
#pragma GCC unroll 8
    for (int i = 0; i < kOutputs; ++i) store(to + (first + i) * stride, value(i));
  }
}

/// `band` is of the output, whose first pixel is at `corner` of the whole answer.
template <bool vnni, int side>
HWY_FLATTEN void convolveBand(const Convolution& layer, const Tensor& input, Point corner,
                              const Rect& band, Tensor& output) {
  constexpr int kStep = side == 2 ? 2 : 1;
  constexpr int kReach = side == 3 ? 1 : 0;
  for (int top = band.top; top < band.bottom; top += kRows) {
    // An odd last row is simply found twice.
    const int down = std::min(kRows, band.bottom - top) - 1;
    const Offset nextRow = input.stride() * input.words() * kStep * down;
    for (int x = 0; x < band.right; x += kLanes) {
      const float* from =
          input.at((corner.x + x) * kStep - kReach, (corner.y + top) * kStep - kReach);
      for (int first = 0; first < layer.shape.outputs; first += kOutputs) {
        Sums upper;
        Sums lower;
        filter<vnni, side>(layer, first, from, input.stride(), nextRow, upper, lower);
        writeOutputs(layer, first, upper, output.at(x, top), output.stride());
        if (down > 0) writeOutputs(layer, first, lower, output.at(x, top + 1), output.stride());
      }
    }
  }
}

template <bool vnni>
auto kernelFor(int side) {
  return side == 1   ? convolveBand<vnni, 1>
         : side == 2 ? convolveBand<vnni, 2>
                     : convolveBand<vnni, 3>;
}

void convolve(const Convolution& layer, const Tensor& input, Point corner, const Rect& band,
              Tensor& output) {
#if HWY_TARGET == HWY_AVX3
  if (__builtin_cpu_supports("avx512vnni"))
    return kernelFor<true>(layer.shape.side)(layer, input, corner, band, output);
#endif
  kernelFor<false>(layer.shape.side)(layer, input, corner, band, output);
}

void addEnlargedKernel(const Tensor& coarse, Tensor& fine) {
  for (int y = 0; y < fine.size().height; ++y) {
    for (int word = 0; word < fine.words(); ++word) {
      const float* from = coarse.at(0, y / 2) + word * coarse.stride();
      float* to = fine.at(0, y) + word * fine.stride();
      for (int x = 0; x < fine.size().width; x += kLanes) addDoubled(from + x / 2, to + x);
    }
  }
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

Convolution::Convolution(const Shape& layout, std::span<const std::uint32_t> words, bool turned)
    : shape(layout), weights(layout.outputs * layout.wordsOfFilter()) {
  const int side = shape.side;
  const int deep = shape.inputs / Tensor::kChannelsInWord;
  const int length = shape.wordsOfFilter();
  for (int output = 0; output < shape.outputs; ++output) {
    for (int i = 0; i < length; ++i) {
      const int tap = turned ? side * side - 1 - i / deep : i / deep;
      const int place = (tap / side * deep + i % deep) * side + tap % side;
      weights[(output / kOutputsAtOnce * length + place) * kOutputsAtOnce +
              output % kOutputsAtOnce] = static_cast<std::int32_t>(words[output * length + i]);
    }
    biases.push_back(static_cast<std::int32_t>(words[shape.outputs * length + output]));
    scales.push_back(std::bit_cast<float>(words[shape.outputs * (length + 1) + output]));
  }
}

HWY_EXPORT(convolve);
Tensor Convolution::operator()(const Tensor& input, const Rect& part) const {
  Tensor output(input.pool(), part.size(),
                shape.rectified ? shape.outputs / Tensor::kChannelsInWord : shape.outputs);
  // About a tenth of a millisecond's work.
  const int rows = roundUp(divideUp(6'000'000, part.width() * static_cast<int>(weights.size())), 2);
  parallelFor(divideUp(part.height(), rows), [&](int i) {
    const Rect band = Rect::of({part.width(), rows}, {0, i * rows}).within(Rect::of(part.size()));
    HWY_DYNAMIC_DISPATCH(convolve)(*this, input, part.corner(), band, output);
  });
  return output;
}

Tensor Convolution::operator()(const Tensor& input) const {
  return (*this)(input, Rect::of(input.size()).cells(shape.side == 2 ? 2 : 1));
}

HWY_EXPORT(addEnlargedKernel);
void addEnlarged(const Tensor& coarse, Tensor& fine) {
  HWY_DYNAMIC_DISPATCH(addEnlargedKernel)(coarse, fine);
}

}  // namespace platematte
#endif
