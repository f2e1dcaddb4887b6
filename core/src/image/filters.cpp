#include "image/filters.h"

#include "image/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "image/filters.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// join(total, value) adds a tap, down the columns and then along
/// the rows. `fixed` is the radius if that is known when compiling, or else 0.
template <int fixed, class Join>
Plane separable(const Plane& plane, int anyRadius, float scale, const Join& join) {
  const int radius = fixed > 0 ? fixed : anyRadius;
  Plane result = plane.blank();
  const int width = plane.width();
  forEachBand(plane.rect(), [&](const Rect& band) {
    // Several rows at a time, because reading a row straight after storing it stalls.
    constexpr int kRows = 8;
    Plane lines(plane.pool(), {width + 2 * kMostBoxRadius, kRows});
    std::array<const float*, 2 * kMostBoxRadius + 1> rows{};
    for (int top = band.top; top < band.bottom; top += kRows) {
      const int count = std::min(kRows, band.bottom - top);
      for (int y = 0; y < count; ++y) {
        for (int k = 0; k <= 2 * radius; ++k) {
          rows[k] = plane.row(std::clamp(top + y + k - radius, 0, plane.height() - 1));
        }
        float* line = lines.row(y) + kMostBoxRadius;
        for (int x = 0; x < width; x += kLanes) {
          Vec total = load(rows[radius] + x);
          for (int k = 0; k < radius; ++k) {
            total = join(total, join(load(rows[k] + x), load(rows[2 * radius - k] + x)));
          }
          store(line + x, total);
        }
        for (int k = 0; k < radius; ++k) {
          line[-1 - k] = line[0];
          line[width + k] = line[width - 1];
        }
      }
      for (int y = 0; y < count; ++y) {
        const float* line = lines.row(y) + kMostBoxRadius;
        float* out = result.row(top + y);
        for (int x = 0; x < width; x += kLanes) {
          Vec total = load(line + x);
          for (int k = 1; k <= radius; ++k)
            total = join(total, join(load(line + x - k), load(line + x + k)));
          store(out + x, total * scale);
        }
      }
    }
  });
  return result;
}

/// The same for a radius of 1, in one pass down the columns.
template <class Join>
Plane threeByThree(const Plane& plane, float centreWeight, float scale, const Join& join) {
  constexpr int kRows = 16;
  Plane result = plane.blank();
  const Offset stride = plane.stride();
  const Size size = plane.size();
  for (int top = 0; top < size.height; top += kRows) {
    const int bottom = std::min(top + kRows, size.height);
    const auto filterColumn = [&](int x, const auto& across) {
      const float* from = plane.row(top) + x;
      float* to = result.row(top) + x;
      Vec above = across(top > 0 ? from - stride : from);
      Vec level = across(from);
      for (int y = top + 1; y <= bottom; ++y, to += stride) {
        if (y < size.height) from += stride;
        const Vec below = across(from);
        store(to, join(level * centreWeight, join(above, below)) * scale);
        above = level;
        level = below;
      }
    };
    for (int x = 0; x < size.width; x += kLanes) {
      if (x > 0 && x + kLanes < size.width) {
        filterColumn(x, [&](const float* at) {
          return join(load(at) * centreWeight, join(load(at - 1), load(at + 1)));
        });
        continue;
      }
      const Mask hasLeft = columns(x) > 0.0F;
      const Mask hasRight = columns(x) < static_cast<float>(size.width - 1);
      filterColumn(x, [&](const float* at) {
        const Vec centre = load(at);
        return join(centre * centreWeight, join(select(hasLeft, load(at - 1), centre),
                                                select(hasRight, load(at + 1), centre)));
      });
    }
  }
  return result;
}

template <class Join>
Plane overSquare(const Plane& plane, int radius, float scale, const Join& join) {
  if (radius == 1) return threeByThree(plane, 1, scale, join);
  if (radius == 2) return separable<2>(plane, radius, scale, join);
  return separable<0>(plane, radius, scale, join);
}

Plane boxMeanKernel(const Plane& plane, int radius) {
  const auto side = static_cast<float>(2 * radius + 1);
  return overSquare(plane, radius, 1 / (side * side), [](Vec a, Vec b) { return a + b; });
}

Plane dilateKernel(const Plane& plane, int radius) {
  if (radius > kMostBoxRadius)
    return dilateKernel(dilateKernel(plane, kMostBoxRadius), radius - kMostBoxRadius);
  return overSquare(plane, radius, 1, [](Vec a, Vec b) { return max(a, b); });
}

Plane erodeKernel(const Plane& plane, int radius) {
  return overSquare(plane, radius, 1, [](Vec a, Vec b) { return min(a, b); });
}

Plane softenKernel(const Plane& plane) {
  return threeByThree(plane, 2, 1.0F / 16, [](Vec a, Vec b) { return a + b; });
}

void addScaled(Plane& plane, const Plane& other, float share) {
  forEachVec(plane.rect(), plane,
             [&](Offset at) { store(plane, at, load(plane, at) + load(other, at) * share); });
}

/// The sum of the blurs alone.
Plane blurs(const Plane& plane, float falloff, int levels) {
  Plane sum = softenKernel(plane);
  addScaled(sum,
            levels == 0 ? boxMeanKernel(boxMeanKernel(sum, 3), 3)
                        : doubled(blurs(poolMean(sum, 2), falloff, levels - 1)),
            falloff);
  return sum;
}

void spreadKernel(Plane& plane, float falloff) {
  addScaled(plane, blurs(plane, falloff, 3), falloff);
}

void replaceUnderKernel(const Plane& mask, const Plane& from, Plane& to, float strength) {
  forEachVec(to, [&](Offset at) {
    store(to, at, mix(load(to, at), load(from, at), unit(load(mask, at)) * strength));
  });
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(boxMeanKernel);
Plane boxMean(const Plane& plane, int radius) {
  return HWY_DYNAMIC_DISPATCH(boxMeanKernel)(plane, radius);
}

HWY_EXPORT(dilateKernel);
Plane dilate(const Plane& plane, int radius) {
  return HWY_DYNAMIC_DISPATCH(dilateKernel)(plane, radius);
}

HWY_EXPORT(erodeKernel);
Plane erode(const Plane& plane, int radius) {
  return HWY_DYNAMIC_DISPATCH(erodeKernel)(plane, radius);
}

HWY_EXPORT(softenKernel);
Plane soften(const Plane& plane) { return HWY_DYNAMIC_DISPATCH(softenKernel)(plane); }

HWY_EXPORT(replaceUnderKernel);
void replaceUnder(const Plane& mask, const Plane& from, Plane& to, float strength) {
  HWY_DYNAMIC_DISPATCH(replaceUnderKernel)(mask, from, to, strength);
}

HWY_EXPORT(spreadKernel);
void spread(std::span<Plane> planes, float falloff) {
  parallelFor(static_cast<int>(planes.size()), [&](int i) {
    HWY_DYNAMIC_DISPATCH(spreadKernel)(planes[i], falloff);
  });
}

}  // namespace platematte
#endif
