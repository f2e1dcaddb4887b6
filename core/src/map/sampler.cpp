// The four taps in a row of one sample are 16 floats side by side, so plain loads do for gathers.
// The rows are summed first, and the components of a whole group of samples are sorted out
// afterwards.
#include "map/sampler.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "map/sampler.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

constexpr int kPhases = 128;
constexpr Offset kRow = 16;

/// Catmull-Rom, with each tap's weight once for each component.
alignas(64) constexpr auto kWeights = [] {
  std::array<std::array<float, kRow>, kPhases> weights{};
  for (int phase = 0; phase < kPhases; ++phase) {
    const float t = static_cast<float>(phase) / kPhases;
    const std::array taps{t * (t * (1 - t / 2) - 0.5F), 1 + t * t * (1.5F * t - 2.5F),
                          t * (t * (2 - 1.5F * t) + 0.5F), t * t * (t - 1) / 2};
    for (int i = 0; i < kRow; ++i) weights[phase][i] = taps[i / 4];
  }
  return weights;
}();

/// From 4 × kLanes pixels of four floats, each component's sums over every four pixels.
HWY_INLINE std::array<Vec, 4> sumTaps(const float* from) {
  std::array<float, std::size_t{2} * kLanes> even;
  std::array<float, std::size_t{2} * kLanes> odd;
  std::array<std::array<Vec, 4>, 4> parts;
  std::array<Vec, 4> sums;
#pragma GCC unroll 4
  for (Offset i = 0; i < 4; ++i) {
#pragma GCC unroll 2
    for (Offset half = 0; half < 2; ++half) {
      const auto pair = loadInterleaved<2>(from + (4 * i + 2 * half) * kLanes);
      store(&even[half * kLanes], pair[0]);
      store(&odd[half * kLanes], pair[1]);
    }
    const auto first = loadInterleaved<2>(even.data());
    const auto second = loadInterleaved<2>(odd.data());
    parts[0][i] = first[0];
    parts[1][i] = second[0];
    parts[2][i] = first[1];
    parts[3][i] = second[1];
  }
#pragma GCC unroll 4
  for (int c = 0; c < 4; ++c)
    sums[c] =
        sumsOfPairs(sumsOfPairs(parts[c][0], parts[c][1]), sumsOfPairs(parts[c][2], parts[c][3]));
  return sums;
}

void sampleQuadKernel(const WeightedPixels& source, const Quad& quad, float slack,
                      Samples& samples) {
  const int width = source.rect.width();
  const Offset down = 4 * Offset{width};
  alignas(64) std::array<float, kRow * kGroup> taps;
  for (int y = 0; y < kGroup; ++y) {
    // Places are in 65536ths of a pixel, and rounded to a phase.
    constexpr int kOne = 1 << 16;
    const auto onRow = [&](const Position& upper, const Position& lower) {
      const auto fixed = [&](double from, double to, int origin) {
        return static_cast<int>((from + (to - from) * y / kGroup - origin + 0.5 / kPhases) * kOne);
      };
      return Point{fixed(upper.x, lower.x, source.rect.left),
                   fixed(upper.y, lower.y, source.rect.top)};
    };
    Point place = onRow(quad[0], quad[2]);
    const Point end = onRow(quad[1], quad[3]);
    const Point step{(end.x - place.x) / kGroup, (end.y - place.y) / kGroup};
    for (int x = 0; x < kGroup; ++x, place.x += step.x, place.y += step.y) {
      const auto column = static_cast<unsigned>(place.x);
      const auto row = static_cast<unsigned>(place.y);
      const float* across = kWeights[column % kOne / (kOne / kPhases)].data();
      const float* along = kWeights[row % kOne / (kOne / kPhases)].data();
      const float* at = source.floats + (row / kOne - 1) * down + 4 * Offset{column / kOne - 1};
      for (int lane = 0; lane < kRow; lane += kLanes, at += kLanes) {
        store(&taps[x * kRow + lane],
              (load(at) * along[0] + load(at + down) * along[4] + load(at + 2 * down) * along[8] +
               load(at + 3 * down) * along[12]) *
                  load(across + lane));
      }
      samples.nearest[y * kGroup + x] =
          static_cast<int>((row + kOne / 2) / kOne * width + (column + kOne / 2) / kOne);
    }
    for (int x = 0; x < kGroup; x += kLanes) {
      const std::array<Vec, 4> sums = sumTaps(&taps[x * kRow]);
      const Offset at = y * samples.stride + x;
      const Vec share = 1.0F / max(sums[3], 0.5F);
      for (int c = 0; c < 3; ++c) store(samples.planes[c] + at, sums[c] * share);
      store(samples.planes[3] + at, select(abs(sums[3] - 1.0F) < slack, 1.0F, 0.0F));
    }
  }
}

void fillUnknownKernel(Plane& known, const Colour& frame, float gain, Colour& picture) {
  forEachVec(known, [&, gain](Offset at) {
    const Mask unknown = load(known, at) < 0.9F;
    store(known, at, select(unknown, 0.0F, 1.0F));
    if (any(unknown))
      store(picture, at, select(unknown, load(frame, at) * gain, load(picture, at)));
  });
  known.extendMargins();
  for (Plane& plane : picture) plane.extendMargins();
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(sampleQuadKernel);
void sampleQuad(const WeightedPixels& source, const Quad& quad, float slack, Samples& samples) {
  HWY_DYNAMIC_DISPATCH(sampleQuadKernel)(source, quad, slack, samples);
}

HWY_EXPORT(fillUnknownKernel);
void fillUnknown(Plane& known, const Colour& frame, float gain, Colour& picture) {
  HWY_DYNAMIC_DISPATCH(fillUnknownKernel)(known, frame, gain, picture);
}

}  // namespace platematte
#endif
