#include "agents/learned/convolution.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "agents/learned/convolution.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

using Packed = Convolution::Packed;

/// Where a pixel's inputs lie: in `runs` runs of `pairs` neighbouring pairs each.
struct Window {
  const std::int16_t* first;
  int runs;
  Offset runStride;
  int pairs;
};

#if HWY_TARGET == HWY_SCALAR

/// `step` is from one pixel's inputs to the next one's.
void convolveRow(const Packed& layer, const Window& window, Offset step, int width,
                 std::int16_t* to) {
  const int least = layer.shape.rectified ? 0 : INT16_MIN;
  for (int x = 0; x < width; ++x) {
    const std::int16_t* weights = layer.weights.data();
    for (int group = 0; group < layer.outputs; group += kGroup) {
      std::array<std::int64_t, kGroup> sums{};
      for (int run = 0; run < window.runs; ++run) {
        const std::int16_t* in = window.first + x * step + run * window.runStride;
        for (int pair = 0; pair < window.pairs; ++pair, in += 2) {
          for (std::int64_t& sum : sums) {
            sum += in[0] * weights[0] + in[1] * weights[1];
            weights += 2;
          }
        }
      }
      for (int i = 0; i < kGroup; ++i) {
        const auto sum = static_cast<std::int32_t>(sums[i] + layer.biases[group + i]);
        *to++ = static_cast<std::int16_t>(std::clamp(sum >> kWeightBits, least, int{INT16_MAX}));
      }
    }
  }
}

void addRow(const std::int16_t* coarse, int channels, int width, std::int16_t* fine) {
  for (int i = 0; i < width * channels; ++i) {
    const int sum = fine[i] + coarse[i / channels / 2 * channels + i % channels];
    fine[i] = static_cast<std::int16_t>(std::min(sum, int{INT16_MAX}));
  }
}

#else

using Pairs = hn::Repartition<std::int16_t, Integers>;

/// Eight sums at a time, which with their inputs fill the registers.
constexpr int kVectors = kGroup / kLanes;
constexpr int kPixels = kPixelsAtOnce / kVectors;

struct Sum {
  hn::Vec<Integers> low;
  hn::Vec<Integers> high;  ///< Only some instruction sets use it.
};

void convolveRow(const Packed& layer, const Window& window, Offset step, int width,
                 std::int16_t* to) {
  const Integers wide;
  const hn::Rebind<std::int16_t, Integers> narrow;
  const auto least = hn::Set(wide, layer.shape.rectified ? 0 : INT16_MIN);
  const Offset outputs = layer.outputs;
  for (int group = 0; group < outputs; group += kGroup) {
    for (int x = 0; x < width; x += kPixels) {
      std::array<Sum, kPixelsAtOnce> sums;
#pragma GCC unroll 8
      for (Sum& sum : sums) sum = {hn::Zero(wide), hn::Zero(wide)};
      const std::int16_t* weights = &layer.weights[2 * group * window.runs * window.pairs];
      for (int run = 0; run < window.runs; ++run) {
        const std::int16_t* in = window.first + x * step + run * window.runStride;
        for (int pair = 0; pair < window.pairs; ++pair, in += 2, weights += 2 * kGroup) {
#pragma GCC unroll 8
          for (int i = 0; i < kPixels * kVectors; ++i) {
            std::int32_t both = 0;
            std::memcpy(&both, in + i / kVectors * step, sizeof both);
            sums[i].low = hn::ReorderWidenMulAccumulate(
                wide, hn::BitCast(Pairs(), hn::Set(wide, both)),
                hn::LoadU(Pairs(), weights + i % kVectors * 2 * kLanes), sums[i].low, sums[i].high);
          }
        }
      }
#pragma GCC unroll 8
      for (int i = 0; i < kPixels * kVectors; ++i) {
        const int output = group + i % kVectors * kLanes;
        const auto sum = hn::Add(hn::RearrangeToOddPlusEven(sums[i].low, sums[i].high),
                                 hn::LoadU(wide, &layer.biases[output]));
        hn::StoreU(hn::DemoteTo(narrow, hn::Max(hn::ShiftRight<kWeightBits>(sum), least)), narrow,
                   to + (x + i / kVectors) * outputs + output);
      }
    }
  }
}

void addRow(const std::int16_t* coarse, int channels, int width, std::int16_t* fine) {
  const hn::CappedTag<std::int16_t, kGroup> values;
  for (int x = 0; x < width; ++x, fine += channels) {
    for (int i = 0; i < channels; i += static_cast<int>(hn::MaxLanes(values))) {
      hn::StoreU(hn::SaturatedAdd(hn::LoadU(values, fine + i),
                                  hn::LoadU(values, coarse + x / 2 * channels + i)),
                 values, fine + i);
    }
  }
}

#endif

void convolve(const Packed& layer, const Tensor& input, Tensor& output) {
  const int side = layer.shape.side;
  const int stride = side == 2 ? 2 : 1;
  const int reach = side == 3 ? 1 : 0;
  const Size size = output.size();
  // About a tenth of a millisecond's work.
  const int rows = divideUp(8'000'000, size.width * static_cast<int>(layer.weights.size()));
  parallelFor(divideUp(size.height, rows), [&](int band) {
    for (int y = band * rows; y < std::min((band + 1) * rows, size.height); ++y) {
      const Window window{input.at(-reach, y * stride - reach), side, input.stride(),
                          side * input.channels() / 2};
      convolveRow(layer, window, stride * input.channels(), size.width, output.at(0, y));
      output.closeRow(y);
    }
  });
}

void convolvePlanar(const Packed& layer, const std::int16_t* rows, Offset stride, Tensor& output,
                    int y) {
  convolveRow(layer, {rows, 2 * layer.shape.inputs, stride, 1}, 2, output.size().width,
              output.at(0, y));
  output.closeRow(y);
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

Convolution::Convolution(const Shape& shape, std::span<const std::int16_t> numbers)
    : packed_{shape, roundUp(shape.outputs, kGroup)} {
  const int taps = shape.side * shape.side * shape.inputs;
  packed_.weights.resize(packed_.outputs * taps);
  packed_.biases.resize(packed_.outputs);
  for (int output = 0; output < shape.outputs; ++output) {
    for (int tap = 0; tap < taps; ++tap) {
      // A planar layer's pairs are the two columns of one channel.
      const int place = tap / shape.inputs;
      const int read =
          shape.planar ? (place / 2 * shape.inputs + tap % shape.inputs) * 2 + place % 2 : tap;
      packed_.weights[(output / kGroup * taps + read / 2 * 2) * kGroup + output % kGroup * 2 +
                      read % 2] = numbers[output * taps + tap];
    }
    // The half makes the final shift round to the nearest.
    packed_.biases[output] =
        numbers[shape.outputs * taps + output] * (1 << kWeightBits) + (1 << (kWeightBits - 1));
  }
}

HWY_EXPORT(convolve);
Tensor Convolution::operator()(const Tensor& input) const {
  const Size size = Rect::of(input.size()).cells(packed_.shape.side == 2 ? 2 : 1).size();
  Tensor output(input.pool(), size, packed_.outputs);
  HWY_DYNAMIC_DISPATCH(convolve)(packed_, input, output);
  return output;
}

HWY_EXPORT(convolvePlanar);
void Convolution::applyToRows(const std::int16_t* rows, Offset stride, Tensor& output,
                              int y) const {
  HWY_DYNAMIC_DISPATCH(convolvePlanar)(packed_, rows, stride, output, y);
}

HWY_EXPORT(addRow);
void addEnlarged(const Tensor& coarse, Tensor& fine) {
  for (int y = 0; y < fine.size().height; ++y) {
    HWY_DYNAMIC_DISPATCH(addRow)
    (coarse.at(0, y / 2), fine.channels(), fine.size().width, fine.at(0, y));
  }
}

}  // namespace platematte
#endif
