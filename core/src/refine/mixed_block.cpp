#include "refine/mixed_block.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "refine/mixed_block.cpp"
#include <hwy/foreach_target.h>

#include "image/magnify-inl.h"
#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

#include "refine/snap-inl.h"

/// A pixel's alpha is at most this many times the working pixels' there, and likewise what it lets
/// through. So what the consensus calls clear or solid stays exactly that.
constexpr float kMostPeak = 8;
/// The variance of grain in luma, over that in chroma.
constexpr float kLumaGrain = 2;
/// Half a step of 8-bit alpha: whatever is written as opaque keeps its colour.
constexpr float kOpaque = 0.998F;
/// The backdrop's variance over that of the subject's colour nearby.
constexpr float kBackdropDoubt = 0.1F;
/// From this much alpha within reach, a clear pixel has all of the subject's colour.
constexpr float kSurrounded = 0.1F;

HWY_INLINE Vec3 surroundAt(const LocalModel& model, const Magnifier& in, const Vec3& subject,
                           Vec alpha) {
  const Vec shown = select(alpha > 0.0F, 1.0F, ramp(in.linear(model.surround), 0, kSurrounded));
  return mix(Vec3{kFlatLuma, 0.0F, 0.0F}, subject, shown);
}

/// `colour` comes as the frame's, and if `flat` is left as the subject's own.
void evaluate(const LocalModel& model, int factor, Point corner, const Colour& seen,
              const Colour& plate, bool flat, Colour& colour, Plane& alphas) {
  const float grain = model.noise * kLumaGrain * static_cast<float>(factor * factor);
  const auto pixel = [&, flat, grain](Offset at, const Magnifier& in) {
    const Vec level = in.linear(model.alpha);
    Vec alpha = level;
    if (any(level * (1.0F - level) > 0.0F)) {
      const Vec3 detail = load(seen, at) - in.linear(model.frame) -
                          (load(plate, at) - in.linear(model.plate)) * in.linear(model.through);
      const Vec3 slopes = in.linear(model.slopes);
      const Vec change = dot(slopes, detail);
      // A change that the camera's grain could have made is mostly left out.
      const Vec power = square(change);
      const Vec kept = power * roughInverse(power + squaredNorm(slopes) * grain + 1e-9F);
      alpha = snapped(
          clamp(level + change * kept, (level - 1.0F) * kMostPeak + 1.0F, level * kMostPeak));
    }
    store(alphas, at, alpha);
    if (!flat || !any(alpha < kOpaque)) return;
    Vec3 subject = in.linear(model.subject);
    if (any(alpha > 0.0F)) {
      // Least squares between the compositing equation and the subject's colour nearby.
      const Vec3 behind = load(plate, at) * (in.linear(model.shading) + 1.0F);
      const Vec3 rest = load(seen, at) - mix(behind, subject, alpha);
      // A plate that is unknown here says nothing of the colour.
      const Vec known = model.unknown ? 1.0F - in.linear(model.unknown) : 1.0F;
      subject =
          subject + rest * (known * alpha / (square(alpha) + (1.0F - alpha) * kBackdropDoubt));
    }
    store(colour, at,
          select(alpha < kOpaque, surroundAt(model, in, subject, alpha), load(colour, at)));
  };
  forEachMagnified(model.alpha, factor, corner, alphas, alphas.rect(), pixel);
}

void writeMixedBlockKernel(const FullFrame& frame, const LocalModel& model, const Rect& block,
                           bool clear, Backdrop backdrop) {
  PlanePool& pool = frame.pool;
  const int factor = frame.scale.factor;
  const Point corner{block.left - model.bounds.left * factor,
                     block.top - model.bounds.top * factor};
  const Rect inner = block.within(frame.input.rect());
  Plane alpha(pool, block.size());
  if (clear) {
    Colour colour = planesLike<3>(alpha);
    const auto pixel = [&](Offset at, const Magnifier& in) {
      store(alpha, at, 0.0F);
      store(colour, at, surroundAt(model, in, in.linear(model.subject), 0.0F));
    };
    forEachMagnified(model.alpha, factor, corner, alpha, alpha.rect(), pixel);
    return writePixels(frame.output, inner, colour, alpha);
  }

  // Interpolated chroma is not what came in. Opaque pixels get theirs back, by bytes if possible.
  const bool subsampled = frame.input.coding.layout.chromaBlock.area() > 1;
  const bool byBytes = subsampled && shareCodes(frame.input, frame.output);
  Colour seen = readColour(frame.input, block, Chroma::smooth, pool);
  Colour exact =
      subsampled && !byBytes ? readColour(frame.input, block, Chroma::exact, pool) : Colour();
  Colour& colour = exact[0] ? exact : seen;
  evaluate(model, factor, corner, seen, frame.plate(block), backdrop == Backdrop::flat, colour,
           alpha);
  if (byBytes && backdrop == Backdrop::keep) {
    copyPixels(frame.input, frame.output, inner, false, pool);
    return writeAlpha(frame.output, inner, alpha);
  }
  writePixels(frame.output, inner, colour, alpha);
  if (byBytes) copyOpaqueChroma(frame.input, frame.output, inner);
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(writeMixedBlockKernel);
void writeMixedBlock(const FullFrame& frame, const LocalModel& model, const Rect& block, bool clear,
                     Backdrop backdrop) {
  HWY_DYNAMIC_DISPATCH(writeMixedBlockKernel)(frame, model, block, clear, backdrop);
}

}  // namespace platematte
#endif
