#include "finish/finish.h"
#include "image/filters.h"
#include "image/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "finish/over.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// The picture's longer side over the radius of the blur's three boxes.
constexpr int kRadiiToASide = 60;
/// Working pixels round the matte that may still hold hair and motion blur.
constexpr int kFringe = 3;

/// `wanted` is the deviation in pixels of the result, which has half the size, or 0 for the usual
/// one.
Colour blurBehindKernel(const Colour& frame, const PlateView& plate, const Plane& subject,
                        double wanted) {
  const Plane near = subject ? dilate(subject, kFringe) : frame[0].filled(0);
  const Plane spared = plate.spared ? dilate(plate.spared, kFringe) : Plane();
  Planes<4> sums = halvedTerms(near, [&](Offset at) {
    const Vec hidden = ramp(load(near, at), 0, 0.25F);
    const Vec known = !plate.usable ? 0.0F : spared ? 1.0F - unit(load(spared, at)) : 1.0F;
    // A subject that fills the picture leaves nothing else to blur.
    const Vec own = 1.0F - hidden + 1e-9F;
    const Vec3 sum = load(frame, at) * own + load(plate.mean, at) * (hidden * known);
    return std::array<Vec, 4>{sum.y, sum.b, sum.r, own + hidden * known};
  });
  const int side = std::max(sums[0].width(), sums[0].height());
  // Three boxes have a deviation of about half a pixel more than their radius.
  const int asked = static_cast<int>(wanted);
  const int radius =
      std::clamp(wanted > 0 ? asked : divideUp(side, kRadiiToASide), 1, kMostBoxRadius);
  // Variances add, so more boxes make up for a radius that is past their limit.
  const int passes = std::max(3, divideUp(3 * asked * asked, radius * radius));
  parallelFor(4, [&](int i) {
    for (int pass = 0; pass < passes; ++pass) sums[i] = boxMean(sums[i], radius);
  });
  spread(sums, 0.02F);
  Colour blur = planesLike<3>(sums[0]);
  forEachVec(sums[0], [&](Offset at) {
    for (int c = 0; c < 3; ++c) store(blur[c], at, load(sums[c], at) / load(sums[3], at));
  });
  return blur;
}

void composeKernel(const FullFrame& frame, const Rect& subject, const Behind& behind) {
  const Raster cutout = frame.output.view();
  forEachPiece(cutout.rect(), [&](const Rect& piece) {
    const Plane alpha =
        piece.within(subject).empty() ? Plane() : readAlpha(cutout, piece, frame.pool);
    Vec least = alpha ? 1.0F : 0.0F;
    Vec most = 0.0F;
    if (alpha) {
      forEachVec(alpha.rect(), alpha, [&](Offset at) {
        least = min(least, load(alpha, at));
        most = max(most, load(alpha, at));
      });
    }
    if (!any(least < 1.0F)) return;
    Colour colour = behind(piece);
    if (any(most > 0.0F)) {
      const Colour own = readColour(cutout, piece, Chroma::exact, frame.pool);
      forEachVec(alpha, [&](Offset at) {
        store(colour, at, mix(load(colour, at), load(own, at), load(alpha, at)));
      });
    }
    writePixels(frame.output, piece.within(cutout.rect()), colour, colour[0].filled(1));
  });
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(blurBehindKernel);
HWY_EXPORT(composeKernel);

Behind enlargedBy(const Colour& small, int factor) {
  return [&small, factor](const Rect& piece) {
    return Colour{enlarge(small[0], factor, piece), enlarge(small[1], factor, piece),
                  enlarge(small[2], factor, piece)};
  };
}

Behind blurBehind(const FullFrame& frame, const Colour& working, const PlateView& plate,
                  const Plane& matte, double radius) {
  const int factor = 2 * frame.scale.factor;
  const auto blur = std::make_shared<const Colour>(HWY_DYNAMIC_DISPATCH(blurBehindKernel)(
      working, plate, matte, radius * frame.scale.full.height / factor));
  return [blur, read = enlargedBy(*blur, factor)](const Rect& piece) { return read(piece); };
}

Behind pictureBehind(const FullFrame& frame, const Still* picture) {
  return [&pool = frame.pool, picture](const Rect& piece) {
    if (picture == nullptr) {
      const Plane model(pool, piece.size());
      return Colour{model.filled(0), model.filled(0), model.filled(0)};
    }
    // Beyond its edges a picture repeats, so a single pixel serves every piece.
    const Rect rect = picture->size().area() == 1 ? Rect::of(piece.size()) : piece;
    return readColour(picture->raster(), rect, Chroma::exact, pool);
  };
}

void putOver(const FullFrame& frame, const Rect& subject, const Behind& behind) {
  HWY_DYNAMIC_DISPATCH(composeKernel)(frame, subject, behind);
}

}  // namespace platematte
#endif
