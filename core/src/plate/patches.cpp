#include "plate/patches.h"

#include "image/filters.h"
#include "image/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "plate/patches.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

constexpr Size kPatch{kGroup, 8};
constexpr int kMostPatches = 300;

Patch measure(const Plane& frame, const Plane& plate, const Rect& rect) {
  const Offset stride = frame.stride();
  // Sums are taken about a pixel of the patch, or their squares would swamp a float.
  const float frameBase = frame(rect.left, rect.top);
  const float plateBase = plate(rect.left, rect.top);
  enum Sum { f, p, ff, pp, fp, gx, gy, xx, xy, yy, xf, yf, xp, yp, count };
  std::array<Vec, count> sums;
  sums.fill(0.0F);
  forEachVec(rect, frame, [&](Offset at) {
    const Vec a = load(frame, at) - frameBase;
    const Vec b = load(plate, at) - plateBase;
    const Vec dx = (load(plate, at + 1) - load(plate, at - 1)) * 0.5F;
    const Vec dy = (load(plate, at + stride) - load(plate, at - stride)) * 0.5F;
    const std::array<Vec, count> terms{a,       b,       a * a,   b * b,  a * b,  dx,     dy,
                                       dx * dx, dx * dy, dy * dy, dx * a, dy * a, dx * b, dy * b};
#pragma GCC unroll 14
    for (int i = 0; i < count; ++i) sums[i] += terms[i];
  });
  std::array<float, count> mean{};
  for (int i = 0; i < count; ++i) mean[i] = sumOfLanes(sums[i]) / static_cast<float>(kPatch.area());
  const auto covariance = [&](Sum product, Sum first, Sum second) {
    return mean[product] - mean[first] * mean[second];
  };

  constexpr float kRounding = 0.05F;
  const float frameVariance = std::max(covariance(ff, f, f), 0.0F) + kRounding;
  const float plateVariance = std::max(covariance(pp, p, p), 0.0F) + kRounding;
  const float contrast = std::sqrt(plateVariance / frameVariance);
  const float correlation = covariance(fp, f, p) / std::sqrt(frameVariance * plateVariance);
  return {{(rect.left + rect.right) / 2.0, (rect.top + rect.bottom) / 2.0},
          correlation,
          2 * plateVariance * std::max(1 - correlation, 0.0F),
          covariance(xx, gx, gx),
          covariance(xy, gx, gy),
          covariance(yy, gy, gy),
          contrast * covariance(xf, gx, f) - covariance(xp, gx, p),
          contrast * covariance(yf, gy, f) - covariance(yp, gy, p)};
}

std::vector<Patch> comparePatchesKernel(const Plane& frame, const Plane& plate, const Affine& map,
                                        const Rect& inside) {
  const bool still = map == Affine{};
  Plane warped = still ? Plane() : frame.blank();
  const int across = (inside.width() - 2) / kPatch.width;
  const int down = (inside.height() - 2) / kPatch.height;
  std::vector<Patch> patches;
  if (across <= 0 || down <= 0) return patches;
  const int rows = std::clamp(kMostPatches / across, 1, down);
  const int left = inside.left + (inside.width() - across * kPatch.width) / 2;
  for (int row = 0; row < rows; ++row) {
    const int top =
        inside.top + 1 + (inside.height() - 2 - kPatch.height) * (2 * row + 1) / (2 * rows);
    if (!still)
      warp(plate, map, {0, top - 1, roundUp(inside.right, kGroup), top + kPatch.height + 1},
           warped);
    for (int column = 0; column < across; ++column) {
      patches.push_back(measure(frame, still ? plate : warped,
                                Rect::of(kPatch, {left + column * kPatch.width, top})));
    }
  }
  return patches;
}

Plane evenDetailKernel(const Plane& luma, const Rect& inside) {
  Plane detail = boxMean(luma, 2);
  Plane power = luma.blank();
  forEachVec(luma, [&](Offset at) {
    const Vec fine = load(luma, at) - load(detail, at);
    store(detail, at, fine);
    store(power, at, fine * fine);
  });
  power = boxMean(power, 3);
  Plane result = luma.filled(0);
  for (int y = inside.top; y < inside.bottom; ++y) {
    for (int x = inside.left; x < inside.right; ++x)
      result(x, y) = detail(x, y) / std::sqrt(power(x, y) + 2);
  }
  return result;
}

Shift bestShiftKernel(const Plane& frame, const Plane& plate, int reach) {
  Shift best;
  for (int dy = -reach; dy <= reach; ++dy) {
    const Rect overlap = frame.rect().within(frame.rect().moved(0, -dy));
    for (int dx = -reach; dx <= reach; ++dx) {
      const Offset shift = dy * plate.stride() + dx;
      Vec total = 0.0F;
      forEachVec(overlap, frame,
                 [&](Offset at) { total += load(frame, at) * load(plate, at + shift); });
      const float score = sumOfLanes(total);
      if (score > best.score) best = {{dx, dy}, score};
    }
  }
  return best;
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(comparePatchesKernel);
std::vector<Patch> comparePatches(const Plane& frame, const Plane& plate, const Affine& map,
                                  const Rect& inside) {
  return HWY_DYNAMIC_DISPATCH(comparePatchesKernel)(frame, plate, map, inside);
}

HWY_EXPORT(evenDetailKernel);
Plane evenDetail(const Plane& luma, const Rect& inside) {
  return HWY_DYNAMIC_DISPATCH(evenDetailKernel)(luma, inside);
}

HWY_EXPORT(bestShiftKernel);
Shift bestShift(const Plane& frame, const Plane& plate, int reach) {
  return HWY_DYNAMIC_DISPATCH(bestShiftKernel)(frame, plate, reach);
}

}  // namespace platematte
#endif
