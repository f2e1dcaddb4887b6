#include "image/raster.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "image/raster_write.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// Calls put(address, x) for each vector of a row, and keeps a partial one within the row.
template <class Put>
HWY_INLINE void putRow(std::uint8_t* to, int count, Offset pixelBytes, const Put& put) {
  int x = 0;
  for (; x + kLanes <= count; x += kLanes) put(to + x * pixelBytes, x);
  if (x >= count) return;
  if (x > 0) return put(to + (count - kLanes) * pixelBytes, count - kLanes);
  alignas(64) std::array<std::uint8_t, sizeof(std::uint64_t) * kLanes> spill;
  put(spill.data(), x);
  std::memcpy(to + x * pixelBytes, spill.data(), (count - x) * pixelBytes);
}

/// Writes code(x) for one row of a component that has a plane to itself.
template <class Code>
HWY_INLINE void putCodes(const Layout& layout, std::uint8_t* to, int count, const Code& code) {
  const float largest = layout.largestCode();
  if (layout.sampleBytes() == 1) {
    putRow(to, count, 1, [&](std::uint8_t* at, int x) {
      storeSamples<std::uint8_t>(at, clamp(code(x), 0.0F, largest));
    });
  } else {
    putRow(to, count, 2, [&](std::uint8_t* at, int x) {
      storeSamples<std::uint16_t>(at, clamp(code(x), 0.0F, largest));
    });
  }
}

bool interleaved(const Layout& layout) { return layout.colour[0].step > 1; }

template <class Sample>
HWY_INLINE void storePixels(std::uint8_t* to, const std::array<Vec, 4>& samples) {
  if constexpr (sizeof(Sample) == 1) {
    storeInterleavedBytes(to, samples);
  } else {
    std::array<std::array<Sample, kLanes>, 4> planar;
    for (int c = 0; c < 4; ++c)
      storeSamples<Sample>(reinterpret_cast<std::uint8_t*>(planar[c].data()), samples[c]);
    for (int x = 0; x < kLanes; ++x) {
      const std::array pixel{planar[0][x], planar[1][x], planar[2][x], planar[3][x]};
      std::memcpy(to + x * sizeof pixel, pixel.data(), sizeof pixel);
    }
  }
}

template <class Sample>
void writeInterleaved(const Canvas& canvas, const Rect& rect, const Colour& colour,
                      const Plane& alpha, Point from) {
  const Layout& layout = canvas.coding.layout;
  const ColourMap map = canvas.coding.encode;
  const std::array<int, 4> places{layout.colour[0].first, layout.colour[1].first,
                                  layout.colour[2].first, layout.alpha.value().first};
  for (int y = 0; y < rect.height(); ++y) {
    const Offset start = (from.y + y) * alpha.stride() + from.x;
    putRow(canvas.at({0, 0, 4}, rect.left, rect.top + y), rect.width(), 4 * sizeof(Sample),
           [&](std::uint8_t* at, int x) {
             constexpr float kLargest = hwy::LimitsMax<Sample>();
             const Vec3 codes = transform(map, load(colour, start + x));
             std::array<Vec, 4> samples;
             samples[places[0]] = clamp(codes.y, 0.0F, kLargest);
             samples[places[1]] = clamp(codes.b, 0.0F, kLargest);
             samples[places[2]] = clamp(codes.r, 0.0F, kLargest);
             samples[places[3]] = unit(load(alpha, start + x)) * kLargest;
             storePixels<Sample>(at, samples);
           });
  }
}

void writeComponent(const Canvas& canvas, int c, const Rect& rect, const Colour& colour,
                    Point from) {
  const Layout& layout = canvas.coding.layout;
  const std::array<float, 4> weights = canvas.coding.encode[c];
  const Size block = layout.block(c);
  const Size count = layout.samples(c, rect.size());
  const Offset stride = colour[0].stride();
  const Offset below = (block.height - 1) * stride;
  // Copied into the lambdas, as a store of bytes could change whatever they only referred to.
  const auto encode = [weights, y = colour[0].data(), b = colour[1].data(),
                       r = colour[2].data()](Offset at) {
    return load(y + at) * weights[0] + load(b + at) * weights[1] + load(r + at) * weights[2] +
           weights[3];
  };
  for (int y = 0; y < count.height; ++y) {
    std::uint8_t* to =
        canvas.at(layout.colour[c], rect.left / block.width, rect.top / block.height + y);
    const Offset start = (from.y + y * block.height) * stride + from.x;
    if (block.width == 1) {
      putCodes(layout, to, count.width, [=](int x) { return encode(start + x); });
    } else {
      putCodes(layout, to, count.width, [=](Offset x) {
        const auto columnSums = [&](Offset at) { return encode(at) + encode(at + below); };
        return sumsOfPairs(columnSums(start + 2 * x), columnSums(start + 2 * x + kLanes)) * 0.25F;
      });
    }
  }
}

void writeAlphaKernel(const Canvas& canvas, const Rect& rect, const Plane& alpha, Point from) {
  const Layout& layout = canvas.coding.layout;
  const Component& component = layout.alpha.value();
  const float largest = layout.largestCode();
  for (int y = 0; y < rect.height(); ++y) {
    const float* row = alpha.row(from.y + y) + from.x;
    std::uint8_t* to = canvas.at(component, rect.left, rect.top + y);
    if (interleaved(layout)) {
      const bool deep = layout.sampleBytes() == 2;
      const Offset step = Offset{component.step} * layout.sampleBytes();
      for (Offset x = 0; x < rect.width(); ++x) {
        const long code = std::lrint(std::clamp(row[x], 0.0F, 1.0F) * largest);
        to[x * step] = static_cast<std::uint8_t>(code);
        if (deep) to[x * step + 1] = static_cast<std::uint8_t>(code >> 8);
      }
    } else {
      putCodes(layout, to, rect.width(), [=](int x) { return load(row + x) * largest; });
    }
  }
}

void writePixelsKernel(const Canvas& canvas, const Rect& rect, const Colour& colour,
                       const Plane& alpha, Point from) {
  const Layout& layout = canvas.coding.layout;
  if (interleaved(layout)) {
    const auto write = layout.sampleBytes() == 2 ? writeInterleaved<std::uint16_t>
                                                 : writeInterleaved<std::uint8_t>;
    write(canvas, rect, colour, alpha, from);
    return;
  }
  for (int c = 0; c < layout.components(); ++c) writeComponent(canvas, c, rect, colour, from);
  if (layout.alpha) writeAlphaKernel(canvas, rect, alpha, from);
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(writePixelsKernel);
void writePixels(const Canvas& canvas, const Rect& rect, const Colour& colour, const Plane& alpha,
                 Point from) {
  HWY_DYNAMIC_DISPATCH(writePixelsKernel)(canvas, rect, colour, alpha, from);
}

HWY_EXPORT(writeAlphaKernel);
void writeAlpha(const Canvas& canvas, const Rect& rect, const Plane& alpha, Point from) {
  HWY_DYNAMIC_DISPATCH(writeAlphaKernel)(canvas, rect, alpha, from);
}

}  // namespace platematte
#endif
