#include "image/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "image/resample.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// The source place of output pixel `index`, in pixel numbers.
template <class Number>
HWY_INLINE Number sourceOf(Number index, int factor) {
  return (index + 0.5F) / static_cast<float>(factor) - 0.5F;
}

void enlargeBand(const Plane& plane, Size factor, Point corner, Sampling sampling, const Rect& band,
                 Plane& to) {
  const bool nearest = sampling == Sampling::nearest;
  struct Step {
    int row;
    float share;
  };
  std::array<Step, 64> steps{};
  for (int y = band.top; y < band.bottom; ++y) {
    float place = sourceOf(static_cast<float>(corner.y + y), factor.height);
    place = std::clamp(nearest ? std::floor(place + 0.5F) : place, 0.0F,
                       static_cast<float>(plane.height() - 1));
    steps[y - band.top] = {static_cast<int>(place), place - std::floor(place)};
  }
  const Offset stride = to.stride();
  for (int x = 0; x < band.right; x += kLanes) {
    Vec place = sourceOf(columns(corner.x + x), factor.width);
    place =
        clamp(nearest ? floor(place + 0.5F) : place, 0.0F, static_cast<float>(plane.width() - 1));
    const Vec whole = floor(place);
    const Vec share = place - whole;
    const float first = firstLane(whole);
    const NearGather pick(whole - first);
    const auto across = [&](int row) {
      const float* from = plane.row(std::min(row, plane.height() - 1)) + static_cast<int>(first);
      const Vec left = pick(from);
      return select(share > 0.0F, mix(left, pick(from + 1), share), left);
    };
    int current = steps[0].row;
    Vec upper = across(current);
    Vec lower = across(current + 1);
    float* out = &to(x, band.top);
    for (int y = 0; y < band.height(); ++y, out += stride) {
      if (steps[y].row != current) {
        upper = lower;
        lower = across(++current + 1);
      }
      store(out, mix(upper, lower, steps[y].share));
    }
  }
}

/// Linear enlargement by two, from an even row. Each small pixel gives a quarter to the nearer
/// half of each neighbour.
void doubleUp(const Plane& plane, Point corner, Plane& to) {
  const Offset stride = to.stride();
  const int lastRow = plane.height() - 1;
  for (int x = 0; x < to.width(); x += kLanes) {
    const auto last = static_cast<float>(plane.width() - 1);
    const Vec place = clamp(columns(corner.x + x) * 0.5F - 0.25F, 0.0F, last);
    const float first = firstLane(floor(place));
    const NearGather left(floor(place) - first);
    const NearGather right(min(floor(place) + 1.0F, last) - first);
    const Vec share = place - floor(place);
    const auto across = [&](int row) {
      const float* from = plane.row(std::clamp(row, 0, lastRow)) + static_cast<int>(first);
      return mix(left(from), right(from), share);
    };
    int row = corner.y / 2;
    Vec level = across(row);
    Vec step = (level - across(row - 1)) * 0.25F;
    float* out = &to(x, 0);
    for (int y = 0; y < to.height(); y += 2, out += 2 * stride) {
      store(out, level - step);
      const Vec below = across(++row);
      step = (below - level) * 0.25F;
      store(out + stride, level + step);
      level = below;
    }
  }
}

Plane enlargeKernel(const Plane& plane, Size factor, const Rect& rect, Sampling sampling) {
  Plane result(plane.pool(), rect.size());
  if (factor == Size{2, 2} && sampling == Sampling::linear && rect.top % 2 == 0) {
    doubleUp(plane, rect.corner(), result);
    return result;
  }
  for (int top = 0; top < rect.height(); top += 64) {
    enlargeBand(plane, factor, rect.corner(), sampling,
                {0, top, rect.width(), std::min(top + 64, rect.height())}, result);
  }
  return result;
}

/// `rows` is the block's height if that is known when compiling, or else 0.
template <int rows, class Join>
Plane poolRows(const Plane& plane, Size block, float scale, const Join& join) {
  Plane result(plane.pool(), {plane.width() / block.width, plane.height() / block.height});
  Plane scratch(plane.pool(), {plane.width(), 1});
  float* line = scratch.data();
  const Offset stride = plane.stride();
  for (int y = 0; y < result.height(); ++y) {
    const float* from = plane.row(y * block.height);
    for (int x = 0; x < plane.width(); x += kLanes) {
      Vec total = load(from + x);
      for (int row = 1; row < (rows > 0 ? rows : block.height); ++row)
        total = join(total, load(from + row * stride + x));
      store(line + x, total * scale);
    }
    for (int count = plane.width() / 2; count >= result.width(); count /= 2) {
      float* to = count == result.width() ? result.row(y) : line;
      for (Offset x = 0; x < count; x += kLanes) {
        const auto pair = loadInterleaved<2>(line + 2 * x);
        store(to + x, join(pair[0], pair[1]));
      }
    }
  }
  return result;
}

template <class Join>
Plane poolBlocks(const Plane& plane, Size block, float scale, const Join& join) {
  if (block.height == 4) return poolRows<4>(plane, block, scale, join);
  if (block.height == 8) return poolRows<8>(plane, block, scale, join);
  return poolRows<0>(plane, block, scale, join);
}

Plane halve(const Plane& plane) {
  Plane result(plane.pool(), {plane.width() / 2, plane.height() / 2});
  const Offset stride = plane.stride();
  forEachPlace(result.rect(), result, [&](Offset at, Offset x, Offset y) {
    const auto columnSums = [&](Offset from) {
      return load(plane, from) + load(plane, from + stride);
    };
    const Offset from = 2 * (y * stride + x);
    store(result, at, sumsOfPairs(columnSums(from), columnSums(from + kLanes)) * 0.25F);
  });
  return result;
}

Plane poolMeanKernel(const Plane& plane, Size block) {
  if (block == Size{2, 2}) return halve(plane);
  return poolBlocks(plane, block, 1.0F / static_cast<float>(block.area()),
                    [](Vec a, Vec b) { return a + b; });
}

Plane poolMaximumKernel(const Plane& plane, int block) {
  return poolBlocks(plane, {block, block}, 1, [](Vec a, Vec b) { return max(a, b); });
}

template <class Number>
HWY_INLINE std::array<Number, 4> cubicWeights(Number t) {
  const Number half = t * 0.5F;
  const Number tt = t * t;
  return {tt - half * (tt + 1.0F), 1.0F + tt * (t * 1.5F - 2.5F), half + tt * (2.0F - t * 1.5F),
          tt * (half - 0.5F)};
}

// A block's pixels share one whole-pixel offset, so that plain loads do for gathers, and each
// source row is filtered across once for four rows of the result. Their fractions differ, and near
// the block's sides may lie a little outside 0 to 1.
void warpBlock(const Plane& from, const Affine& map, const Rect& block, Plane& to) {
  constexpr int kTaps = kGroup + 3;
  constexpr Offset kAhead = Offset{2} * kGroup;
  const int rows = block.height();
  const Position middle = map(block.left + kGroup / 2.0, block.top + rows / 2.0);
  const Position corner{std::clamp<double>(middle.x - kGroup / 2.0, -kTaps, from.width() + 1),
                        std::clamp<double>(middle.y - rows / 2.0, -kTaps, from.height() + 1)};
  const Point whole{static_cast<int>(corner.x + kTaps) - kTaps,
                    static_cast<int>(corner.y + kTaps) - kTaps};
  // A block that reaches past the two pixels of margin reads from a copy with more.
  const bool inside = whole.x >= -1 && whole.x + kGroup <= from.width();
  std::array<float, std::size_t{kTaps} * kTaps> copy;
  std::array<const float*, kTaps> sources;
  for (int j = 0; j < rows + 3; ++j) {
    const float* row = from.row(std::clamp(whole.y - 1 + j, 0, from.height() - 1));
    sources[j] = inside ? row + whole.x - 1 : &copy[j * kTaps];
    // The hardware does not follow so many rows at once.
    if (inside) hwy::Prefetch(sources[j] + kAhead);
    for (int i = 0; !inside && i < kTaps; ++i)
      copy[j * kTaps + i] = row[std::clamp(whole.x - 1 + i, 0, from.width() - 1)];
  }
  const auto shear = static_cast<float>(map.xy);
  const auto stretch = static_cast<float>(map.yy - 1);
  const double firstRow = (1 - rows) / 2.0;
  const Position part{corner.x - whole.x, corner.y - whole.y};
  const Offset stride = to.stride();
  for (int lane = 0; lane < kGroup; lane += kLanes) {
    const Vec along = columns(lane) - (kGroup - 1) / 2.0F;
    Vec x = along * static_cast<float>(map.xx - 1) +
            static_cast<float>(part.x + map.xy * (firstRow - 1 - part.y));
    Vec y = along * static_cast<float>(map.yx) + static_cast<float>(part.y + stretch * firstRow);
    const auto filtered = [&](int row) {
      const auto across = cubicWeights<Vec>(x);
      const float* taps = sources[row] + lane;
      x += shear;
      return across[0] * load(taps) + across[1] * load(taps + 1) + across[2] * load(taps + 2) +
             across[3] * load(taps + 3);
    };
    Vec above = filtered(0);
    Vec level = filtered(1);
    Vec below = filtered(2);
    float* out = &to(block.left + lane, block.top);
    for (int row = 0; row < rows; ++row, out += stride, y += stretch) {
      hwy::Prefetch(out + kAhead);
      const Vec last = filtered(row + 3);
      const auto down = cubicWeights<Vec>(y);
      store(out, down[0] * above + down[1] * level + down[2] * below + down[3] * last);
      above = level;
      level = below;
      below = last;
    }
  }
}

void warpKernel(const Plane& from, const Affine& map, const Rect& rect, Plane& to) {
  const bool slight = std::max(std::abs(map.xy), std::abs(map.yy - 1)) < kMostWarpStrain / 3;
  const int rows = slight ? kGroup : kGroup / 4;
  for (int top = rect.top; top < rect.bottom; top += rows) {
    for (int left = rect.left; left < rect.right; left += kGroup)
      warpBlock(from, map, {left, top, left + kGroup, std::min(top + rows, rect.bottom)}, to);
  }
}

Plane resampleKernel(const Plane& from, const Affine& map, Size size) {
  Plane result(from.pool(), size);
  const Size last{from.width() - 1, from.height() - 1};
  for (int y = 0; y < size.height; ++y) {
    const Position start = map(0.5, y + 0.5);
    // Indices are floats, so they count from a pixel nearby, to stay exact in a large picture.
    for (int x = 0; x < size.width; x += kLanes) {
      const Position first{start.x - 0.5 + map.xx * x, start.y - 0.5 + map.yx * x};
      const Point base{static_cast<int>(std::clamp<double>(first.x, 0, last.width)),
                       static_cast<int>(std::clamp<double>(first.y, 0, last.height))};
      const auto placeOf = [](double offset, double slope, int origin, int end) {
        return clamp(columns(0) * static_cast<float>(slope) + static_cast<float>(offset - origin),
                     static_cast<float>(-origin), static_cast<float>(end - origin));
      };
      const Vec px = placeOf(first.x, map.xx, base.x, last.width);
      const Vec py = placeOf(first.y, map.yx, base.y, last.height);
      const auto across = cubicWeights<Vec>(px - floor(px));
      const auto down = cubicWeights<Vec>(py - floor(py));
      const Vec index = floor(py) * static_cast<float>(from.stride()) + floor(px);
      Vec total = 0.0F;
      for (int j = 0; j < 4; ++j) {
        const float* taps = from.row(base.y + j - 1) + base.x - 1;
        total +=
            down[j] * (across[0] * gather(taps, index) + across[1] * gather(taps + 1, index) +
                       across[2] * gather(taps + 2, index) + across[3] * gather(taps + 3, index));
      }
      store(&result(x, y), total);
    }
  }
  return result;
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(enlargeKernel);
Plane enlarge(const Plane& plane, Size factor, const Rect& rect, Sampling sampling) {
  return HWY_DYNAMIC_DISPATCH(enlargeKernel)(plane, factor, rect, sampling);
}

HWY_EXPORT(poolMeanKernel);
Plane poolMean(const Plane& plane, Size block) {
  return HWY_DYNAMIC_DISPATCH(poolMeanKernel)(plane, block);
}

HWY_EXPORT(poolMaximumKernel);
Plane poolMaximum(const Plane& plane, int block) {
  return HWY_DYNAMIC_DISPATCH(poolMaximumKernel)(plane, block);
}

HWY_EXPORT(warpKernel);
void warp(const Plane& from, const Affine& map, const Rect& rect, Plane& to) {
  HWY_DYNAMIC_DISPATCH(warpKernel)(from, map, rect, to);
}

Plane warp(const Plane& from, const Affine& map) {
  Plane result = from.blank();
  forEachBand(from.rect(), [&](const Rect& band) { warp(from, map, band, result); });
  result.extendMargins();
  return result;
}

HWY_EXPORT(resampleKernel);
Plane resample(const Plane& from, const Affine& map, Size size) {
  return HWY_DYNAMIC_DISPATCH(resampleKernel)(from, map, size);
}

}  // namespace platematte
#endif
