#include "image/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "image/resample.cpp"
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

// The pixels of a group share one whole-pixel offset, so that plain loads do for gathers. Their
// fractions differ, and near the group's ends may lie a little outside 0 to 1.
void warpGroups(const Plane& from, const Affine& map, const Rect& rect, Plane& to) {
  constexpr float kMiddle = (kGroup - 1) / 2.0F;
  constexpr int kTaps = kGroup + 3;
  const auto slopeX = static_cast<float>(map.xx - 1);
  const auto slopeY = static_cast<float>(map.yx);
  for (int y = rect.top; y < rect.bottom; ++y) {
    for (int x = rect.left; x < rect.right; x += kGroup) {
      const Position middle = map(x + kGroup / 2.0, y + 0.5);
      const double left = std::clamp<double>(middle.x - kGroup / 2.0, -kGroup, from.width());
      const double top = std::clamp<double>(middle.y - 0.5, 0, from.height() - 1);
      const int column = static_cast<int>(left + kGroup) - kGroup;
      const int row = static_cast<int>(top);
      const float* source = from.row(row - 1) + column - 1;
      Offset stride = from.stride();
      // A group that reaches past the two pixels of margin reads from a copy with more.
      std::array<float, std::size_t{4} * kTaps> copy;
      if (column < -1 || column + kGroup > from.width()) {
        for (int j = 0; j < 4; ++j) {
          for (int i = 0; i < kTaps; ++i)
            copy[j * kTaps + i] =
                from(std::clamp(column - 1 + i, 0, from.width() - 1), row - 1 + j);
        }
        source = copy.data();
        stride = kTaps;
      }
      for (int lane = 0; lane < kGroup; lane += kLanes) {
        const Vec along = columns(lane) - kMiddle;
        const auto across = cubicWeights<Vec>(along * slopeX + static_cast<float>(left - column));
        const auto down = cubicWeights<Vec>(along * slopeY + static_cast<float>(top - row));
        Vec total = 0.0F;
        for (int j = 0; j < 4; ++j) {
          const float* taps = source + j * stride + lane;
          total += down[j] * (across[0] * load(taps) + across[1] * load(taps + 1) +
                              across[2] * load(taps + 2) + across[3] * load(taps + 3));
        }
        store(&to(x + lane, y), total);
      }
    }
  }
}

/// Moves a block as a whole, which lets its rows share their work. Returns false, having done
/// nothing, if it would read beyond the margins.
bool shiftBlock(const Plane& from, const Affine& map, const Rect& block, Plane& to) {
  const Position middle = map((block.left + block.right) / 2.0, (block.top + block.bottom) / 2.0);
  const Position corner{middle.x - block.width() / 2.0, middle.y - block.height() / 2.0};
  const Point whole{static_cast<int>(std::floor(corner.x)), static_cast<int>(std::floor(corner.y))};
  if (whole.x < -1 || whole.y < 0 || whole.x + block.width() > from.width() ||
      whole.y + block.height() > from.height())
    return false;
  const auto across = cubicWeights<Vec>(static_cast<float>(corner.x - whole.x));
  const auto down = cubicWeights<Vec>(static_cast<float>(corner.y - whole.y));
  const Offset stride = from.stride();
  for (int x = 0; x < block.width(); x += kLanes) {
    const float* taps = from.row(whole.y - 2) + whole.x + x - 1;
    const auto nextRow = [&] {
      taps += stride;
      return across[0] * load(taps) + across[1] * load(taps + 1) + across[2] * load(taps + 2) +
             across[3] * load(taps + 3);
    };
    std::array<Vec, 3> rows{nextRow(), nextRow(), nextRow()};
    for (int y = block.top; y < block.bottom; ++y) {
      const Vec last = nextRow();
      store(&to(block.left + x, y),
            down[0] * rows[0] + down[1] * rows[1] + down[2] * rows[2] + down[3] * last);
      rows = {rows[1], rows[2], last};
    }
  }
  return true;
}

void warpKernel(const Plane& from, const Affine& map, const Rect& rect, Plane& to) {
  // Below this, a block is nowhere out by more than a fiftieth of a pixel.
  constexpr double kSlightStrain = 0.04 / kGroup;
  if (std::max(std::abs(map.xx - 1) + std::abs(map.xy), std::abs(map.yx) + std::abs(map.yy - 1)) >
      kSlightStrain)
    return warpGroups(from, map, rect, to);
  for (int top = rect.top; top < rect.bottom; top += kGroup) {
    for (int left = rect.left; left < rect.right; left += kGroup) {
      const Rect block{left, top, left + kGroup, std::min(top + kGroup, rect.bottom)};
      if (!shiftBlock(from, map, block, to)) warpGroups(from, map, block, to);
    }
  }
}

Plane resampleKernel(const Plane& from, const Affine& map, Size size) {
  Plane result(from.pool(), size);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const Position place = map(x + 0.5, y + 0.5);
      const double px = std::clamp<double>(place.x - 0.5, 0, from.width() - 1);
      const double py = std::clamp<double>(place.y - 0.5, 0, from.height() - 1);
      const auto across = cubicWeights(static_cast<float>(px - std::floor(px)));
      const auto down = cubicWeights(static_cast<float>(py - std::floor(py)));
      float total = 0;
      for (int j = 0; j < 4; ++j) {
        const float* taps = from.row(static_cast<int>(py) + j - 1) + static_cast<int>(px) - 1;
        total += down[j] * (across[0] * taps[0] + across[1] * taps[1] + across[2] * taps[2] +
                            across[3] * taps[3]);
      }
      result(x, y) = total;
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
