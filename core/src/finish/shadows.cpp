#include "finish/finish.h"
#include "image/blobs.h"
#include "image/filters.h"
#include "image/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "finish/shadows.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// The share of the light that is missing, carried on in under the subject.
Plane measureDarkness(const Colour& frame, const PlateView& plate, const Plane& near) {
  const Plane gain =
      enlarge(plate.unshadowed, near.width() / plate.unshadowed.width(), near.rect());
  Planes<2> sums = halvedTerms(near, [&](Offset at) {
    const Vec weight = 1.001F - load(near, at);
    const Vec lit = load(plate.mean[0], at) * load(gain, at);
    return std::array<Vec, 2>{(load(frame[0], at) + 2.0F) * weight, (lit + 2.0F) * weight};
  });
  spread(sums, 0.05F);
  Plane darkness = sums[0].blank();
  forEachVec(darkness, [&](Offset at) {
    store(darkness, at, unit(1.0F - load(sums[0], at) / load(sums[1], at)));
  });
  return doubled(darkness);
}

void addShadowsKernel(const Canvas& output, int factor, const Colour& frame, const PlateView& plate,
                      const Plane& matte, Backdrop backdrop) {
  constexpr float kFaintest = 0.04F;
  Plane near = dilate(matte, 2);
  forEachVec(near, [&](Offset at) { store(near, at, ramp(load(near, at), 0.2F, 0.5F)); });
  const Plane darkness = measureDarkness(frame, plate, near);

  // A cast shadow lies near what casts it. Other dark patches are clouds or noise.
  const Plane reach = dilate(near, 24);
  Plane shadow = darkness.filled(0);
  Rect bounds;
  for (const Blob& blob : findBlobs(darkness, kFaintest, plate.covered)) {
    int close = 0;
    blob.forEachPixel([&](int x, int y) {
      close += reach(x, y) > 0.5F && near(x, y) < 0.5F && darkness(x, y) > 2 * kFaintest ? 1 : 0;
    });
    if (close < 30) continue;
    blob.forEachPixel([&](int x, int y) {
      shadow(x, y) = std::min(darkness(x, y), 2 * (darkness(x, y) - kFaintest));
    });
    bounds = bounds.joined(blob.box.grown(1));
  }

  PlanePool& pool = matte.pool();
  forEachPiece(bounds.times(factor).within(output.rect()), [&](const Rect& piece) {
    const Plane black = enlarge(shadow, factor, piece);
    Plane alpha = readAlpha(output.view(), piece, pool);
    Colour colour = readColour(output.view(), piece, Chroma::exact, pool);
    forEachVec(alpha, [&](Offset at) {
      const Vec own = load(alpha, at);
      const Vec total = own + (1.0F - own) * load(black, at);
      store(alpha, at, total);
      if (backdrop == Backdrop::flat)
        store(colour, at, load(colour, at) * select(total > own, own / max(total, 1e-6F), 1.0F));
    });
    writePixels(output, piece.within(output.rect()), colour, alpha);
  });
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(addShadowsKernel);
void addShadows(const Canvas& output, int factor, const Colour& frame, const PlateView& plate,
                const Plane& matte, Backdrop backdrop) {
  HWY_DYNAMIC_DISPATCH(addShadowsKernel)(output, factor, frame, plate, matte, backdrop);
}

}  // namespace platematte
#endif
