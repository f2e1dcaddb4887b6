// The frame before is known as I′ = G′ + (1 − α′)B′, with G′ the premultiplied foreground. If the
// subject has only moved, it predicts this frame over the new backdrop B, and the error is
//
//     e = I − G′ − (1 − α′)B = (α′ − α)(B − B′),
//
// whatever the subject's colour. So a strand that passes from one backdrop to another shows its
// alpha (the triangulation of Smith and Blinn, 1996). What that cannot explain says that the
// subject has changed or was not followed.
#include "refine/temporal.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "refine/temporal.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// Pixels that are recalled round a tile: two for interpolation, and two for a better motion.
constexpr int kMargin = 4;
constexpr float kMostCorrection = 1.99F;
/// The variance of alpha before triangulation: anywhere, and more for an alpha of a half.
constexpr float kLeastDoubt = 0.002F;
constexpr float kSoftDoubt = 0.05F;
/// The variance that a squared slope of the frame brings, through errors of motion.
constexpr float kSlip = 0.01F;
/// Mean squared errors, in deviations, up to which the frame before is trusted, and at which not.
constexpr float kExplained = 4;
constexpr float kUnexplained = 14;

/// The Catmull-Rom weights of the four samples round a place.
std::array<float, 4> cubicWeights(float t) {
  return {((2 - t) * t - 1) * t / 2, ((3 * t - 5) * t * t + 2) / 2, ((4 - 3 * t) * t + 1) * t / 2,
          (t - 1) * t * t / 2};
}

/// The middle of a recalled plane, moved by a fraction. Bilinear weights would blur a strand away.
Plane shifted(const Plane& from, Position by, Size size) {
  const Point whole{static_cast<int>(std::floor(by.x)), static_cast<int>(std::floor(by.y))};
  const std::array<float, 4> across = cubicWeights(static_cast<float>(by.x - whole.x));
  const std::array<float, 4> down = cubicWeights(static_cast<float>(by.y - whole.y));
  Plane result(from.pool(), size);
  for (int x = 0; x < size.width; x += kLanes) {
    const auto row = [&](int y) {
      const float* at = from.row(kMargin + whole.y + y) + kMargin + whole.x + x;
      return load(at - 1) * across[0] + load(at) * across[1] + load(at + 1) * across[2] +
             load(at + 2) * across[3];
    };
    Vec above = row(-1);
    Vec level = row(0);
    Vec below = row(1);
    for (int y = 0; y < size.height; ++y) {
      const Vec last = row(y + 2);
      store(result.row(y) + x,
            above * down[0] + level * down[1] + below * down[2] + last * down[3]);
      above = level;
      level = below;
      below = last;
    }
  }
  return result;
}

/// One step of Lucas-Kanade on the luma of the prediction's error.
Position improve(const Tile& tile, const Layers& before, const Plane& known, Position by) {
  const Size size = known.size();
  Plane alpha = shifted(before.planes[0], by, size);
  Plane foreground = shifted(before.planes[1], by, size);
  alpha.extendMargins(1);
  foreground.extendMargins(1);
  Vec3 normal{0.0F, 0.0F, 0.0F};
  Vec pullX = 0.0F;
  Vec pullY = 0.0F;
  forEachVec({0, 1, size.width, size.height - 1}, alpha, [&](Offset at) {
    const Vec behind = load(tile.backdrop[0], at);
    const auto slope = [&](Offset step) {
      return (load(foreground, at + step) - load(foreground, at - step) -
              (load(alpha, at + step) - load(alpha, at - step)) * behind) *
             0.5F;
    };
    const Vec across = slope(1);
    const Vec down = slope(alpha.stride());
    const Vec error =
        load(tile.frame[0], at) - load(foreground, at) - (1.0F - load(alpha, at)) * behind;
    const Vec weight = load(known, at) *
                       roughInverse(square(error) + (square(across) + square(down)) * 0.5F + 50.0F);
    normal = normal + Vec3{across * across, across * down, down * down} * weight;
    pullX += across * error * weight;
    pullY += down * error * weight;
  });
  constexpr float kStiffness = 3;
  const float xx = sumOfLanes(normal.y) + kStiffness;
  const float xy = sumOfLanes(normal.b);
  const float yy = sumOfLanes(normal.r) + kStiffness;
  const float x = sumOfLanes(pullX);
  const float y = sumOfLanes(pullY);
  const float scale = 1 / (xx * yy - xy * xy);
  return {std::clamp<double>(by.x + (yy * x - xy * y) * scale, -kMostCorrection, kMostCorrection),
          std::clamp<double>(by.y + (xx * y - xy * x) * scale, -kMostCorrection, kMostCorrection)};
}

/// 1 for the pixels whose interpolation reads only what is known.
Plane safelyKnown(const Plane& known, Size size) {
  Plane result(known.pool(), size);
  forEachPlace(result.rect(), result, [&](Offset at, int x, int y) {
    const float* top = known.row(y + 1) + x + 1;
    const float* bottom = known.row(y + 2 * kMargin - 1) + x + 1;
    constexpr int kAcross = 2 * kMargin - 2;
    store(result, at, load(top) * load(top + kAcross) * load(bottom) * load(bottom + kAcross));
  });
  return result;
}

void fuse(const Carry& carry, const Noise& noise, const Layers& recalled, Position by,
          const Plane& known, Tile& tile, Plane& alpha) {
  const auto moved = [&](int plane) { return shifted(recalled.planes[plane], by, alpha.size()); };
  const Plane lastAlpha = moved(0);
  const Colour lastForeground{moved(1), moved(2), moved(3)};
  const Colour lastBackdrop{moved(4), moved(5), moved(6)};
  const Offset stride = alpha.stride();
  const float lumaNoise = 2 * noise.luma + 2;
  const float chromaNoise = 2 * noise.chroma + 1;
  const float memory = carry.memory;

  Plane fused = alpha.blank();
  Plane misfit = alpha.blank();
  forEachVec(alpha.rect(), alpha, [&](Offset at) {
    const Vec own = load(alpha, at);
    const Vec last = load(lastAlpha, at);
    const Vec mean = mix(own, last, memory);
    const Vec3 behind = load(tile.backdrop, at);
    const Vec3 passed = behind - load(lastBackdrop, at);
    const Vec3 error = load(tile.frame, at) - load(lastForeground, at) - behind * (1.0F - last) +
                       passed * (mean - last);
    const Plane& luma = tile.frame[0];
    const Vec slip = (square(load(luma, at + 1) - load(luma, at - 1)) +
                      square(load(luma, at + stride) - load(luma, at - stride))) *
                     kSlip;
    const Vec lumaPrecision = roughInverse(slip + lumaNoise);
    const Vec chromaPrecision = roughInverse(slip * 0.3F + chromaNoise);
    const auto weighed = [&](const Vec3& p, const Vec3& q) {
      return p.y * q.y * lumaPrecision + (p.b * q.b + p.r * q.r) * chromaPrecision;
    };
    const Vec doubt =
        square(own - last) * 0.25F + abs(mean * (1.0F - mean)) * kSoftDoubt + kLeastDoubt;
    const Vec pull = weighed(error, passed);
    const Vec change = -pull * doubt * roughInverse(weighed(passed, passed) * doubt + 1.0F);
    store(fused, at, unit(mean + change));
    store(misfit, at, weighed(error, error) + pull * change);
  });
  misfit.extendMargins(1);
  forEachVec(alpha.rect(), alpha, [&](Offset at) {
    const Vec trust =
        ramp(windowSum(misfit, at), 9 * kUnexplained, 9 * kExplained) * load(known, at);
    const Vec result = flushTiny(mix(load(alpha, at), load(fused, at), trust));
    const Vec3 own = load(tile.frame, at) - load(tile.backdrop, at) * (1.0F - result);
    const Vec3 last =
        load(lastForeground, at) + load(lastBackdrop, at) * (result - load(lastAlpha, at));
    store(alpha, at, result);
    store(tile.foreground, at, mix(own, last, trust * (memory * 0.8F)));
  });
}

void carryOverKernel(const Carry& carry, const Noise& noise, Tile& tile, Plane& alpha) {
  tile.foreground = planesLike<3>(alpha);
  const Point whole{static_cast<int>(std::lround(carry.motion.x)),
                    static_cast<int>(std::lround(carry.motion.y))};
  const Rect source = carry.rect.moved(whole.x, whole.y).grown(kMargin);
  const Layers before = carry.history.recall(source, alpha.pool());
  if (!before.known) {
    forEachVec(alpha.rect(), alpha, [&](Offset at) {
      store(tile.foreground, at,
            load(tile.frame, at) - load(tile.backdrop, at) * (1.0F - load(alpha, at)));
    });
    return;
  }
  const Plane known = safelyKnown(before.known, alpha.size());
  Position by{carry.motion.x - whole.x, carry.motion.y - whole.y};
  if (carry.followed) by = improve(tile, before, known, by);
  fuse(carry, noise, before, by, known, tile, alpha);
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(carryOverKernel);
void carryOver(const Carry& carry, const Noise& noise, Tile& tile, Plane& alpha) {
  HWY_DYNAMIC_DISPATCH(carryOverKernel)(carry, noise, tile, alpha);
}

}  // namespace platematte
#endif
