// Solid and clear pixels need no arithmetic, so they are moved as bytes.
#include "image/raster.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "image/raster_copy.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// How many of a rectangle's columns may be read as vectors of `width` pixels, which read on to the
/// end of their last sample's step.
[[maybe_unused]] int vectorColumns(const Raster& from, const Rect& rect, int width) {
  return std::min(rect.width() - kLanes, from.size.width - rect.left - width - 2) + 1;
}

/// Into four bytes a pixel. With `whereOpaque`, the other pixels and all alpha stay as they are.
template <int lumaStep, int chromaStep, int chromaWidth>
void packRows(const Raster& from, const Canvas& to, const Rect& rect, std::uint8_t alpha,
              bool whereOpaque) {
  const Layout& in = from.coding.layout;
  const Layout& out = to.coding.layout;
  const std::array<int, 4> places{out.colour[0].first, out.colour[1].first, out.colour[2].first,
                                  out.alpha.value().first};
  const int width = rect.width();
  for (int y = rect.top; y < rect.bottom; ++y) {
    const int chromaRow = y / in.chromaBlock.height;
    const std::uint8_t* luma = from.at(in.colour[0], rect.left, y);
    const std::uint8_t* blue = from.at(in.colour[1], rect.left / chromaWidth, chromaRow);
    const std::uint8_t* red = from.at(in.colour[2], rect.left / chromaWidth, chromaRow);
    std::uint8_t* row = to.at({0, 0, 4}, rect.left, y);
    Offset x = 0;
#if HWY_TARGET != HWY_SCALAR
    const NearGather repeated(floor(laneNumbers() * (1.0F / chromaWidth)));
    const auto cover = hn::ShiftLeftSame(hn::Set(Integers(), alpha), 8 * places[3]);
    const auto placed = [](Vec codes, int place) {
      return hn::ShiftLeftSame(hn::And(roundedBits(codes), hn::Set(Integers(), 255)), 8 * place);
    };
    for (const int end = vectorColumns(from, rect, chromaWidth * kLanes); x < end; x += kLanes) {
      const auto chroma = [&](const std::uint8_t* codes) {
        const Vec own = loadSamples<std::uint8_t, chromaStep>(codes + x / chromaWidth * chromaStep);
        return chromaWidth > 1 ? repeated(own) : own;
      };
      auto pixels =
          hn::Or(hn::Or(placed(loadSamples<std::uint8_t, lumaStep>(luma + x * lumaStep), places[0]),
                        cover),
                 hn::Or(placed(chroma(blue), places[1]), placed(chroma(red), places[2])));
      auto* words = reinterpret_cast<std::int32_t*>(row + 4 * x);
      if (whereOpaque) {
        const auto old = hn::LoadU(Integers(), words);
        pixels = hn::IfThenElse(hn::Eq(hn::And(old, cover), cover), pixels, old);
      }
      hn::StoreU(pixels, Integers(), words);
    }
#endif
    for (; x < width; ++x) {
      std::uint8_t* pixel = row + 4 * x;
      if (whereOpaque && pixel[places[3]] != alpha) continue;
      pixel[places[0]] = luma[x * lumaStep];
      pixel[places[1]] = blue[x / chromaWidth * chromaStep];
      pixel[places[2]] = red[x / chromaWidth * chromaStep];
      pixel[places[3]] = alpha;
    }
  }
}

void pack(const Raster& from, const Canvas& to, const Rect& rect, std::uint8_t alpha,
          bool whereOpaque) {
  const Layout& in = from.coding.layout;
  const int luma = in.colour[0].step;
  const auto subsampled = luma == 2                ? packRows<2, 4, 2>
                          : in.colour[1].step == 2 ? packRows<1, 2, 2>
                                                   : packRows<1, 1, 2>;
  const auto whole = luma == 4   ? packRows<4, 4, 1>
                     : luma == 3 ? packRows<3, 3, 1>
                                 : packRows<1, 1, 1>;
  (in.chromaBlock.width == 2 ? subsampled : whole)(from, to, rect, alpha, whereOpaque);
}

/// Into a plane of its own, from a row that has `available` samples from here on.
template <int step>
void gatherRow(const std::uint8_t* from, int count, int available, std::uint8_t* to) {
  Offset x = 0;
  for (; x + kLanes <= std::min(count, available - 1); x += kLanes)
    storeSamples<std::uint8_t>(to + x, loadSamples<std::uint8_t, step>(from + x * step));
  for (; x < count; ++x) to[x] = from[x * step];
}

void copyCodes(const Raster& from, const Canvas& to, const Rect& rect, std::uint8_t alpha) {
  const Layout& in = from.coding.layout;
  const Layout& out = to.coding.layout;
  if (out.colour[0].step > 1) return pack(from, to, rect, alpha, false);
  for (int c = 0; c < 3; ++c) {
    const Size count = out.samples(c, rect.size());
    const Point corner{rect.left / out.block(c).width, rect.top / out.block(c).height};
    const int available = in.samples(c, from.size).width - corner.x;
    const int step = in.colour[c].step;
    for (int y = corner.y; y < corner.y + count.height; ++y) {
      const std::uint8_t* source = from.at(in.colour[c], corner.x, y);
      std::uint8_t* target = to.at(out.colour[c], corner.x, y);
      if (step == 1) {
        std::memcpy(target, source, count.width);
      } else {
        const auto gather = step == 2 ? gatherRow<2> : step == 3 ? gatherRow<3> : gatherRow<4>;
        gather(source, count.width, available, target);
      }
    }
  }
  for (int y = rect.top; y < rect.bottom; ++y)
    std::memset(to.at(out.alpha.value(), rect.left, y), alpha, rect.width());
}

/// For a row of chroma. The alpha is that of the pixels' upper and lower rows.
template <int step>
void restoreRow(const std::uint8_t* from, const std::uint8_t* upper, const std::uint8_t* lower,
                int width, [[maybe_unused]] int available, std::uint8_t* to) {
  Offset x = 0;
#if HWY_TARGET != HWY_SCALAR
  for (; x + kLanes <= std::min(width / 2, available - 1); x += kLanes) {
    const Vec least = min(loadSamples<std::uint16_t, 1>(upper + 2 * x),
                          loadSamples<std::uint16_t, 1>(lower + 2 * x));
    storeSamples<std::uint8_t>(
        to + x, select(least > 65534.0F, loadSamples<std::uint8_t, step>(from + x * step),
                       loadSamples<std::uint8_t, 1>(to + x)));
  }
#endif
  for (; 2 * x < width; ++x) {
    const Offset next = std::min<Offset>(2 * x + 1, width - 1);
    if ((upper[2 * x] & upper[next] & lower[2 * x] & lower[next]) == 255) to[x] = from[x * step];
  }
}

void copyOpaqueChromaKernel(const Raster& from, const Canvas& to, const Rect& rect) {
  const Layout& in = from.coding.layout;
  const Layout& out = to.coding.layout;
  if (out.colour[0].step > 1) return pack(from, to, rect, 255, true);
  const int step = in.colour[1].step;
  const auto restore = step == 1 ? restoreRow<1> : step == 2 ? restoreRow<2> : restoreRow<4>;
  const int available = in.samples(1, from.size).width - rect.left / 2;
  const int rows = out.chromaBlock.height;
  for (int y = rect.top; y < rect.bottom; y += rows) {
    const std::uint8_t* upper = to.at(out.alpha.value(), rect.left, y);
    const std::uint8_t* lower =
        to.at(out.alpha.value(), rect.left, std::min(y + rows, rect.bottom) - 1);
    for (int c = 1; c < 3; ++c) {
      restore(from.at(in.colour[c], rect.left / 2, y / rows), upper, lower, rect.width(), available,
              to.at(out.colour[c], rect.left / 2, y / rows));
    }
  }
}

/// Repeats eight bytes over rows of `bytes`.
void fillRows(std::uint8_t* to, Offset stride, Offset bytes, int rows,
              const std::array<std::uint8_t, 8>& pattern) {
  constexpr Offset kLine = 64;
  std::array<std::uint8_t, kLine> line{};
  for (Offset i = 0; i < kLine; ++i) line[i] = pattern[i % pattern.size()];
  for (int y = 0; y < rows; ++y, to += stride) {
    Offset x = 0;
    for (; x + kLine <= bytes; x += kLine) std::memcpy(to + x, line.data(), kLine);
    std::memcpy(to + x, line.data(), bytes - x);
  }
}

void writeClearKernel(const Canvas& canvas, const Rect& rect) {
  const Layout& layout = canvas.coding.layout;
  const int sample = layout.sampleBytes();
  std::array<std::uint8_t, 8> pattern{};
  for (int c = 0; c < 4; ++c) {
    const bool alpha = c == 3;
    const Component& component = alpha ? layout.alpha.value() : layout.colour[c];
    const auto code = static_cast<std::uint16_t>(
        alpha ? 0
              : std::lrint(kFlatLuma * canvas.coding.encode[c][0] + canvas.coding.encode[c][3]));
    for (int at = component.first * sample; at < 8; at += component.step * sample)
      std::memcpy(&pattern[at], &code, sample);
    // Interleaved components share their rows, which are whole once the last is known.
    if (component.step > 1 && !alpha) continue;
    const Size block = layout.block(alpha ? 0 : c);
    const Size count = layout.samples(alpha ? 0 : c, rect.size());
    std::uint8_t* to = canvas.at({component.plane, 0, component.step}, rect.left / block.width,
                                 rect.top / block.height);
    const Offset stride = canvas.strides[component.plane];
    const Offset bytes = Offset{count.width} * component.step * sample;
    if (component.step * sample == 1 && stride == bytes) {
      // One long fill need not first read the memory that it replaces.
      std::memset(to, code, bytes * count.height);
    } else {
      fillRows(to, stride, bytes, count.height, pattern);
    }
  }
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

bool shareCodes(const Raster& from, const Canvas& to) {
  const Layout& in = from.coding.layout;
  const Layout& out = to.coding.layout;
  return in.model == out.model && in.depth == 8 && out.depth == 8 &&
         (in.chromaBlock == out.chromaBlock || out.colour[0].step > 1) &&
         from.coding.decode == to.coding.decode;
}

HWY_EXPORT(copyOpaqueChromaKernel);
void copyOpaqueChroma(const Raster& from, const Canvas& to, const Rect& rect) {
  HWY_DYNAMIC_DISPATCH(copyOpaqueChromaKernel)(from, to, rect);
}

HWY_EXPORT(copyCodes);
void copyPixels(const Raster& from, const Canvas& to, const Rect& rect, bool opaque,
                PlanePool& pool) {
  if (shareCodes(from, to))
    return HWY_DYNAMIC_DISPATCH(copyCodes)(from, to, rect, opaque ? 255 : 0);
  const Colour colour = readColour(from, rect.cells(2).times(2), Chroma::exact, pool);
  writePixels(to, rect, colour, colour[0].filled(opaque ? 1 : 0));
}

HWY_EXPORT(writeClearKernel);
void writeClear(const Canvas& canvas, const Rect& rect) {
  HWY_DYNAMIC_DISPATCH(writeClearKernel)(canvas, rect);
}

}  // namespace platematte
#endif
