#include "finish/finish.h"
#include "image/filters.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "finish/controls.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// One pixel of growth. Crosses and squares in turn make an octagon, which passes for a disc.
Plane growOnce(Plane& alpha, bool shrinking, bool corners, float share) {
  alpha.extendMargins();
  Plane result = alpha.blank();
  const Offset stride = alpha.stride();
  const Offset slant = corners ? 1 : 0;
  const float sign = shrinking ? -1 : 1;
  forEachVec(alpha, [&](Offset at) {
    Vec most = load(alpha, at) * sign;
    for (const Offset step : {Offset{1}, stride, stride - slant, stride + slant}) {
      most = max(most, max(load(alpha, at - step) * sign, load(alpha, at + step) * sign));
    }
    store(result, at, mix(load(alpha, at), most * sign, share));
  });
  return result;
}

/// A box blur whose radius need not be whole.
Plane blurred(const Plane& alpha, float radius) {
  const int whole = static_cast<int>(radius);
  Plane result = boxMean(alpha, whole);
  const Plane wider = boxMean(alpha, whole + 1);
  const float share = radius - static_cast<float>(whole);
  forEachVec(alpha,
             [&](Offset at) { store(result, at, mix(load(result, at), load(wider, at), share)); });
  return result;
}

void adjustMatteKernel(const Canvas& output, const Rect& rect, const Options& options,
                       PlanePool& pool) {
  Plane alpha = readAlpha(output.view(), rect, pool);
  const auto black = static_cast<float>(options.clipBlack);
  // The two are set one at a time, so they may cross. That is a hard cut at the black level.
  const auto white = static_cast<float>(std::max(options.clipWhite, options.clipBlack + 1e-4));
  forEachVec(alpha, [&](Offset at) { store(alpha, at, ramp(load(alpha, at), black, white)); });
  const double distance = std::abs(options.grow);
  for (int step = 0; step < distance; ++step) {
    alpha = growOnce(alpha, options.grow < 0, step % 2 == 1,
                     static_cast<float>(std::min(distance - step, 1.0)));
  }
  const auto radius = static_cast<float>(options.feather / 2);
  if (radius > 0) alpha = blurred(blurred(alpha, radius), radius);
  writeAlpha(output, rect, alpha);
}

void clearIgnoredKernel(const Canvas& output, const Rect& subject, const Still& mask,
                        PlanePool& pool) {
  forEachPiece(subject, [&](const Rect& piece) {
    const Colour white = readColour(mask.raster(), piece, Chroma::exact, pool);
    const Rect inside = piece.within(output.rect());
    Plane alpha = readAlpha(output.view(), piece, pool);
    forEachVec(alpha, [&](Offset at) {
      store(alpha, at, select(load(white[0], at) > 127.5F, 0.0F, load(alpha, at)));
    });
    writeAlpha(output, inside, alpha);
  });
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(adjustMatteKernel);
void adjustMatte(const Canvas& output, const Rect& subject, const Options& options,
                 PlanePool& pool) {
  const bool asItIs =
      options.grow == 0 && options.feather == 0 && options.clipBlack == 0 && options.clipWhite == 1;
  if (!asItIs && !subject.empty())
    HWY_DYNAMIC_DISPATCH(adjustMatteKernel)(output, subject, options, pool);
}

HWY_EXPORT(clearIgnoredKernel);
void clearIgnored(const Canvas& output, const Rect& subject, const Still& mask, PlanePool& pool) {
  HWY_DYNAMIC_DISPATCH(clearIgnoredKernel)(output, subject, mask, pool);
}

}  // namespace platematte
#endif
