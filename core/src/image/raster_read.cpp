#include <hwy/cache_control.h>

#include "image/raster.h"
#include "image/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "image/raster_read.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// The sum of this many bytes fits in 16 bits.
constexpr int kMostFactor = 256;

template <class Sample, int step, bool adding>
void convertSamples(const std::uint8_t* from, int count, int available, float* to) {
  constexpr Offset kBytes = sizeof(Sample) * step;
  // A vector load reads to the end of its last step, which the row's last sample may not have.
  const int safe = std::min(roundUp(count, kLanes), available - (step > 1 ? 1 : 0));
  int x = 0;
  for (; x + kLanes <= safe; x += kLanes) {
    const Vec value = loadSamples<Sample, step>(from + x * kBytes);
    store(to + x, adding ? load(to + x) + value : value);
  }
  for (; x < count; ++x) {
    Sample sample = 0;
    std::memcpy(&sample, from + x * kBytes, sizeof sample);
    to[x] = (adding ? to[x] : 0) + static_cast<float>(sample);
  }
}

using RowReader = void (*)(const std::uint8_t* from, int count, int available, float* to);

template <bool adding>
RowReader rowReader(const Layout& layout, const Component& component) {
  const bool deep = layout.sampleBytes() == 2;
  switch (component.step) {
    case 1:
      return deep ? convertSamples<std::uint16_t, 1, adding>
                  : convertSamples<std::uint8_t, 1, adding>;
    case 2:
      return deep ? convertSamples<std::uint16_t, 2, adding>
                  : convertSamples<std::uint8_t, 2, adding>;
    case 3:
      return convertSamples<std::uint8_t, 3, adding>;
    default:
      return deep ? convertSamples<std::uint16_t, 4, adding>
                  : convertSamples<std::uint8_t, 4, adding>;
  }
}

/// code × gain + offset
struct Levels {
  float gain = 1;
  float offset = 0;
};

/// For a plane of its own, whose rows go on to a whole vector beyond `inside`.
template <class Sample>
void readPlainRows(const std::uint8_t* from, Offset stride, Size size, Levels levels, float* to,
                   Offset toStride) {
  for (int y = 0; y < size.height; ++y, from += stride, to += toStride) {
    for (int x = 0; x < size.width; x += kLanes)
      store(to + x,
            loadSamples<Sample, 1>(from + x * sizeof(Sample)) * levels.gain + levels.offset);
  }
}

/// `rect` counts the component's own samples, of which there are `samples`.
Plane readCodes(const Raster& raster, const Component& component, Size samples, const Rect& rect,
                Levels levels, PlanePool& pool) {
  Plane plane(pool, rect.size());
  const Rect inside = rect.within(Rect::of(samples));
  const Rect part = inside.moved(-rect.left, -rect.top);
  const Layout& layout = raster.coding.layout;
  const std::uint8_t* from = raster.at(component, inside.left, inside.top);
  const Offset stride = raster.strides[component.plane];
  if (component.step == 1 && inside.left + roundUp(inside.width(), kLanes) <= samples.width) {
    const auto read =
        layout.sampleBytes() == 2 ? readPlainRows<std::uint16_t> : readPlainRows<std::uint8_t>;
    read(from, stride, inside.size(), levels, &plane(part.left, part.top), plane.stride());
  } else {
    const RowReader read = rowReader<false>(layout, component);
    for (int y = 0; y < inside.height(); ++y)
      read(from + y * stride, inside.width(), samples.width - inside.left,
           &plane(part.left, part.top + y));
    if (levels.gain != 1 || levels.offset != 0) {
      forEachVec(part, plane, [&](Offset at) {
        store(plane, at, load(plane, at) * levels.gain + levels.offset);
      });
    }
  }
  plane.extendFrom(part);
  return plane;
}

/// Whether a component of the working colours depends on any code but its own.
bool mixes(const ColourMap& map) {
  for (int i = 0; i < 9; ++i) {
    if (i % 4 != 0 && std::abs(map[i / 3][i % 3]) > 1e-6F) return true;
  }
  return false;
}

void decode(const Raster& raster, const Rect& rect, Colour& colour) {
  const ColourMap map = raster.coding.decode;
  forEachVec(rect, colour[0],
             [&](Offset at) { store(colour, at, transform(map, load(colour, at))); });
}

Colour readColourKernel(const Raster& raster, const Rect& rect, Chroma chroma, PlanePool& pool) {
  const Layout& layout = raster.coding.layout;
  const ColourMap& map = raster.coding.decode;
  const bool mixed = layout.components() < 3 || mixes(map);
  Colour colour;
  for (int c = 0; c < 3; ++c) {
    const Levels levels = mixed ? Levels{} : Levels{map[c][c], map[c][3]};
    const Size block = layout.block(c);
    if (c >= layout.components()) {
      colour[c] = colour[0].filled(0);
    } else if (block.area() == 1) {
      colour[c] = readCodes(raster, layout.colour[c], raster.size, rect, levels, pool);
    } else {
      const Rect source =
          Rect{divideDown(rect.left, block.width), divideDown(rect.top, block.height),
               divideDown(rect.right, block.width), divideDown(rect.bottom, block.height)}
              .grown(1);
      const Plane codes =
          readCodes(raster, layout.colour[c], layout.samples(c, raster.size), source, levels, pool);
      colour[c] =
          enlarge(codes, block, rect.moved(-source.left * block.width, -source.top * block.height),
                  chroma == Chroma::smooth ? Sampling::linear : Sampling::nearest);
    }
  }
  if (mixed) decode(raster, colour[0].rect(), colour);
  return colour;
}

Plane readAlphaKernel(const Raster& raster, const Rect& rect, PlanePool& pool) {
  const Layout& layout = raster.coding.layout;
  Plane alpha = readCodes(raster, layout.alpha.value(), raster.size, rect, {}, pool);
  const float largest = layout.largestCode();
  forEachVec(alpha.rect(), alpha, [&](Offset at) { store(alpha, at, load(alpha, at) / largest); });
  return alpha;
}

/// Leaves the sums of `count` groups of `factor` floats at the start of the row.
void sumGroups(float* row, int count, int factor) {
  while (factor > 1) {
    const int group = factor % 2 == 0 ? 2 : 3;
    factor /= group;
    for (Offset x = 0; x < Offset{count} * factor; x += kLanes) {
      if (group == 2) {
        store(row + x, sumsOfPairs(load(row + 2 * x), load(row + 2 * x + kLanes)));
      } else {
        const auto parts = loadInterleaved<3>(row + 3 * x);
        store(row + x, parts[0] + parts[1] + parts[2]);
      }
    }
  }
}

/// Adds up rows of bytes as 16-bit words, of which a vector holds twice as many as of floats.
void sumByteRows(std::span<const std::uint8_t* const> rows, [[maybe_unused]] Offset ahead,
                 int count, std::uint8_t* to) {
  Offset x = 0;
#if HWY_TARGET != HWY_SCALAR
  const hn::Repartition<std::uint16_t, Floats> words;
  const hn::Rebind<std::uint8_t, decltype(words)> bytes;
  for (; x + 2 * kLanes <= count; x += 2 * kLanes) {
    auto total = hn::Zero(words);
    for (const std::uint8_t* row : rows) {
      // A new frame is not in the cache, and its rows are too short for the CPU to look ahead.
      hwy::Prefetch(row + ahead + x);
      total = hn::Add(total, hn::PromoteTo(words, hn::LoadU(bytes, row + x)));
    }
    hn::StoreU(total, words, reinterpret_cast<std::uint16_t*>(to) + x);
  }
#endif
  for (; x < count; ++x) {
    std::uint16_t total = 0;
    for (const std::uint8_t* row : rows) total += row[x];
    std::memcpy(to + 2 * x, &total, sizeof total);
  }
}

/// One row of block means of one component. `sums` is scratch, as wide as the whole blocks, and
/// `words` keeps the sums of a plane's bytes for its next component.
void shrinkRow(const Raster& raster, int c, int factor, int y, Plane& sums, std::uint8_t* words,
               float* to) {
  const Layout& layout = raster.coding.layout;
  const Component& component = layout.colour[c];
  const Size block = layout.block(c);
  const int available = layout.samples(c, raster.size).width;
  const int top = y * factor;
  const int bottom = std::min(top + factor, raster.size.height);
  // Where blocks hold whole chroma rows, each is read once and not once for each of its pixels.
  const int skip = factor % block.height == 0 ? block.height : 1;
  float* row = sums.row(0);
  if (layout.sampleBytes() == 1 && component.step != 3) {
    if (c == 0 || layout.colour[c - 1].plane != component.plane) {
      std::array<const std::uint8_t*, kMostFactor> rows;
      std::size_t count = 0;
      for (int source = top; source < bottom; source += skip)
        rows.at(count++) = raster.at({component.plane}, 0, source / block.height);
      sumByteRows({rows.data(), count}, raster.strides[component.plane] * factor / block.height,
                  layout.planeBytes(component.plane, raster.size).width, words);
    }
    const RowReader read = component.step == 1   ? convertSamples<std::uint16_t, 1, false>
                           : component.step == 2 ? convertSamples<std::uint16_t, 2, false>
                                                 : convertSamples<std::uint16_t, 4, false>;
    read(words + 2 * Offset{component.first}, available, available + kGroup + 1, row);
  } else {
    for (int source = top; source < bottom; source += skip) {
      const RowReader read =
          source == top ? rowReader<false>(layout, component) : rowReader<true>(layout, component);
      read(raster.at(component, 0, source / block.height), available, available, row);
    }
  }
  const int count = sums.width() / factor;
  std::fill(row + available, row + divideUp(sums.width(), block.width), float{row[available - 1]});
  int across = factor / block.width;
  if (factor % block.width != 0) {
    for (int x = 0; x < sums.width(); x += kLanes) {
      store(sums.row(1) + x, NearGather(floor(laneNumbers() * 0.5F))(row + x / 2));
    }
    row = sums.row(1);
    across = factor;
  }
  sumGroups(row, count, across);
  const float share = 1.0F / static_cast<float>(across * divideUp(bottom - top, skip));
  for (int x = 0; x < count; x += kLanes) store(to + x, load(row + x) * share);
}

Colour shrinkKernel(const Raster& raster, int factor, Size size, PlanePool& pool) {
  Colour colour = makePlanes<3>(pool, size);
  const Rect filled = raster.rect().cells(factor);
  const int components = raster.coding.layout.components();
  for (int c = components; c < 3; ++c) colour[c].fill(0);
  forEachBand(filled, [&](const Rect& band) {
    Plane sums(pool, {filled.width() * factor, 2});
    std::vector<std::uint8_t> words(sizeof(std::uint64_t) * (sums.width() + 2 * kGroup));
    for (int y = band.top; y < band.bottom; ++y) {
      for (int c = 0; c < components; ++c)
        shrinkRow(raster, c, factor, y, sums, words.data(), colour[c].row(y));
      decode(raster, {0, y, band.right, y + 1}, colour);
    }
  });
  for (Plane& plane : colour) {
    plane.extendFrom(filled);
    plane.extendMargins();
  }
  return colour;
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(readColourKernel);
Colour readColour(const Raster& raster, const Rect& rect, Chroma chroma, PlanePool& pool) {
  return HWY_DYNAMIC_DISPATCH(readColourKernel)(raster, rect, chroma, pool);
}

HWY_EXPORT(readAlphaKernel);
Plane readAlpha(const Raster& raster, const Rect& rect, PlanePool& pool) {
  return HWY_DYNAMIC_DISPATCH(readAlphaKernel)(raster, rect, pool);
}

HWY_EXPORT(shrinkKernel);
Colour shrink(const Raster& raster, int factor, Size size, PlanePool& pool) {
  return HWY_DYNAMIC_DISPATCH(shrinkKernel)(raster, factor, size, pool);
}

}  // namespace platematte
#endif
