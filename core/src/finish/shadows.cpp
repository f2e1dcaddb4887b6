#include "finish/finish.h"
#include "image/blobs.h"
#include "image/filters.h"
#include "image/resample.h"
#include "plate/cells.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "finish/shadows.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// The share of the light that is missing, carried on in under the subject.
Plane measureDarkness(const Colour& frame, const Repair& repair, const Plane& near) {
  // The fine field has taken up part of the shadow, which must be given back.
  const Plane broad = enlarge(repair.light.broadGain, kCell, near.rect());
  const Plane fine = enlarge(repair.light.field[0], kCell, near.rect());
  Planes<2> sums = halvedTerms(near, [&](Offset at) {
    const Vec weight = 1.001F - load(near, at);
    const Vec lit = load(repair.plate[0], at) * load(broad, at) / load(fine, at);
    return std::array<Vec, 2>{(load(frame[0], at) + 2.0F) * weight, (lit + 2.0F) * weight};
  });
  spread(sums, 0.05F);
  Plane darkness = sums[0].blank();
  forEachVec(darkness, [&](Offset at) {
    store(darkness, at, unit(1.0F - load(sums[0], at) / load(sums[1], at)));
  });
  return doubled(darkness);
}

void addShadowsKernel(const Take& take, const Colour& workingFrame, const Plane& matte,
                      Backdrop backdrop) {
  constexpr float kFaintest = 0.04F;
  Plane near = dilate(matte, 2);
  forEachVec(near, [&](Offset at) { store(near, at, ramp(load(near, at), 0.2F, 0.5F)); });
  const Plane darkness = measureDarkness(workingFrame, take.repair, near);

  // A cast shadow lies near what casts it. Other dark patches are clouds or noise.
  const Plane reach = dilate(near, 24);
  Plane shadow = darkness.filled(0);
  Rect bounds;
  for (const Blob& blob : findBlobs(darkness, kFaintest, take.repair.covered)) {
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
  forEachPiece(bounds.times(take.scale.factor).within(take.output.rect()), [&](const Rect& piece) {
    const Plane black = enlarge(shadow, take.scale.factor, piece);
    Plane alpha = readAlpha(take.output.view(), piece, pool);
    Colour colour = readColour(take.output.view(), piece, Chroma::exact, pool);
    forEachVec(alpha, [&](Offset at) {
      const Vec own = load(alpha, at);
      const Vec total = own + (1.0F - own) * load(black, at);
      store(alpha, at, total);
      if (backdrop == Backdrop::flat)
        store(colour, at, load(colour, at) * select(total > own, own / max(total, 1e-6F), 1.0F));
    });
    writePixels(take.output, piece.within(take.output.rect()), colour, alpha);
  });
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(addShadowsKernel);
void addShadows(const Take& take, const Colour& workingFrame, const Plane& matte,
                Backdrop backdrop) {
  HWY_DYNAMIC_DISPATCH(addShadowsKernel)(take, workingFrame, matte, backdrop);
}

}  // namespace platematte
#endif
