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

/// The frame's share in the colour of a pixel whose alpha is raised.
///
/// The colour F was unmixed so that I = αF + (1 − α)B. To hold with a larger α′, it must become
/// F + t (I − F), with t = (α′ − α) / (α′ (1 − α)). So what is made opaque is the frame itself.
HWY_INLINE Vec frameShare(Vec from, Vec to) {
  return unit((to - from) / max(to * (1.0F - from), 1e-6F));
}

/// Writes a piece's alpha, and moves its colours towards the frame's by `share`.
void rewrite(const FullFrame& frame, const Rect& piece, const Plane& alpha, const Plane& share) {
  const Rect inside = piece.within(frame.output.rect());
  if (sumOver(share.rect(), share, [&](Offset at) { return load(share, at); }) == 0)
    return writeAlpha(frame.output, inside, alpha);
  const Colour seen = readColour(frame.input, piece, Chroma::exact, frame.pool);
  Colour colour = readColour(frame.output.view(), piece, Chroma::exact, frame.pool);
  forEachVec(alpha, [&](Offset at) {
    store(colour, at, mix(load(colour, at), load(seen, at), load(share, at)));
  });
  writePixels(frame.output, inside, colour, alpha);
}

Plane grownAndFeathered(Plane alpha, const Options& options) {
  const double distance = std::abs(options.grow);
  for (int step = 0; step < distance; ++step) {
    alpha = growOnce(alpha, options.grow < 0, step % 2 == 1,
                     static_cast<float>(std::min(distance - step, 1.0)));
  }
  const auto radius = static_cast<float>(options.feather / 2);
  return radius > 0 ? blurred(blurred(alpha, radius), radius) : std::move(alpha);
}

void adjustMatteKernel(const FullFrame& frame, const Rect& subject, const Options& options,
                       Cleaner& cleaner) {
  const Rect area = subject.cells(kPieceSide).times(kPieceSide);
  const Rect inside = area.within(frame.output.rect());
  Plane keyed = readAlpha(frame.output.view(), area, frame.pool);
  const auto black = static_cast<float>(options.clipBlack);
  // The two are set one at a time, so they may cross. That is a hard cut at the black level.
  const auto white = static_cast<float>(std::max(options.clipWhite, options.clipBlack + 1e-4));
  forEachVec(keyed, [&](Offset at) { store(keyed, at, ramp(load(keyed, at), black, white)); });
  const double pixels = frame.output.size.area();
  cleaner.clean(keyed, inside, options.fillHoles * pixels, options.despeckle * pixels);
  keyed.extendFrom(Rect::of(inside.size()));

  // Growing and feathering move the outline without saying that more is subject, so there the
  // subject's colour runs on, and no backdrop comes in.
  const bool moved = options.grow != 0 || options.feather > 0;
  const Plane shaped = moved ? grownAndFeathered(keyed.copy(), options) : Plane();
  forEachPiece(area, [&](const Rect& piece) {
    const Rect part = piece.moved(-area.left, -area.top);
    const Plane alpha = (shaped ? shaped : keyed).crop(part);
    const Plane unmixed = readAlpha(frame.output.view(), piece, frame.pool);
    Plane share = keyed.crop(part);
    forEachVec(share, [&](Offset at) {
      store(share, at, frameShare(load(unmixed, at), load(share, at)));
    });
    rewrite(frame, piece, alpha, share);
  });
}

void obeyGuideKernel(const FullFrame& frame) {
  forEachPiece(frame.output.rect(), [&](const Rect& piece) {
    const Plane guide = readAlpha(frame.input, piece, frame.pool);
    Plane alpha = readAlpha(frame.output.view(), piece, frame.pool);
    Plane share = alpha.blank();
    const float change = sumOver(alpha.rect(), alpha, [&](Offset at) {
      const Vec own = load(alpha, at);
      const Vec forced = select(load(guide, at) < 1.0F, 0.0F, 1.0F);
      const Vec obeyed = select(load(guide, at) > 0.0F, max(own, forced), 0.0F);
      store(share, at, select(own < 1.0F, forced, 0.0F));
      store(alpha, at, obeyed);
      return abs(obeyed - own);
    });
    if (change > 0) rewrite(frame, piece, alpha, share);
  });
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
void adjustMatte(const FullFrame& frame, const Rect& subject, const Options& options,
                 Cleaner& cleaner) {
  const bool asItIs = options.grow == 0 && options.feather == 0 && options.clipBlack == 0 &&
                      options.clipWhite == 1 && options.fillHoles == 0 && options.despeckle == 0;
  if (asItIs || subject.empty()) {
    cleaner = {};
    return;
  }
  HWY_DYNAMIC_DISPATCH(adjustMatteKernel)(frame, subject, options, cleaner);
}

HWY_EXPORT(obeyGuideKernel);
void obeyGuide(const FullFrame& frame) { HWY_DYNAMIC_DISPATCH(obeyGuideKernel)(frame); }

HWY_EXPORT(clearIgnoredKernel);
void clearIgnored(const Canvas& output, const Rect& subject, const Still& mask, PlanePool& pool) {
  HWY_DYNAMIC_DISPATCH(clearIgnoredKernel)(output, subject, mask, pool);
}

}  // namespace platematte
#endif
