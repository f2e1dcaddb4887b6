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

/// The share of the light below which nothing is a shadow.
constexpr float kFaintest = 0.04F;
/// Levels of luma. Black furniture shows no shadow, so its surroundings speak for it.
constexpr float kBlack = 10;
constexpr float kLightEnough = 60;
/// Working pixels round a shadow that may hold the faint end of its penumbra.
constexpr int kPenumbra = 4;

/// The frame's luma over `lit`, at half their size. Where `hidden` is 1, it comes from around.
Plane brightnessOver(const Plane& luma, const Plane& lit, const Plane& hidden, float falloff) {
  Planes<2> sums = halvedTerms(hidden, [&](Offset at) {
    const Vec weight =
        (1.0F - load(hidden, at)) * ramp(load(lit, at), kBlack, kLightEnough) + 1e-4F;
    return std::array<Vec, 2>{(load(luma, at) + 2.0F) * weight, (load(lit, at) + 2.0F) * weight};
  });
  spread(sums, falloff);
  forEachVec(sums[0],
             [&](Offset at) { store(sums[0], at, load(sums[0], at) / load(sums[1], at)); });
  return std::move(sums[0]);
}

/// The share of `lit` that is missing, carried on in under the subject.
Plane measureDarkness(const Plane& luma, const Plane& lit, const Plane& near) {
  Plane darkness = brightnessOver(luma, lit, near, 0.1F);
  forEachVec(darkness, [&](Offset at) { store(darkness, at, unit(1.0F - load(darkness, at))); });
  // The edges of furniture never quite match the plate's, and would be drawn as thin lines. An
  // opening takes the dark ones, and a closing the light ones.
  return doubled(soften(erode(dilate(erode(darkness, 1), 2), 1)));
}

/// The plate's luma with a gain for each cell put on, or else taken off.
Plane withGain(const Plane& luma, const Plane& cells, bool inverse) {
  Plane result = enlarge(cells, luma.width() / cells.width(), luma.rect());
  forEachVec(result, [&](Offset at) {
    const Vec gain = load(result, at);
    store(result, at, max(load(luma, at), 0.0F) * (inverse ? 1.0F / gain : gain));
  });
  return result;
}

struct Shade {
  Plane mask;  ///< 1 in the subject's shadows, and else 0.
  Rect bounds;
};

/// A cast shadow lies near what casts it. Other dark patches are clouds or noise.
Shade findShade(const Plane& luma, const PlateView& plate, const Plane& near) {
  const Plane darkness =
      measureDarkness(luma, withGain(plate.mean[0], plate.unshadowed, false), near);
  const Plane reach = dilate(near, 24);
  Shade shade{darkness.filled(0), {}};
  for (const Blob& blob : findBlobs(darkness, kFaintest, plate.covered)) {
    int close = 0;
    blob.forEachPixel([&](int x, int y) {
      close += reach(x, y) > 0.5F && near(x, y) < 0.5F && darkness(x, y) > 2 * kFaintest ? 1 : 0;
    });
    if (close < 30) continue;
    blob.forEachPixel([&](int x, int y) { shade.mask(x, y) = 1; });
    shade.bounds = shade.bounds.joined(blob.box.grown(kPenumbra + 1));
  }
  shade.mask = dilate(shade.mask, kPenumbra);
  return shade;
}

/// The plate's light was fitted to the frame, and so has taken up some of a wide shadow. The true
/// density is measured against the light that falls round the shadow.
Plane measureDensity(const Plane& luma, const PlateView& plate, const Plane& gain,
                     const Plane& near, const Plane& shade) {
  Plane lit = withGain(plate.mean[0], gain, true);
  Plane hidden = near.copy();
  replaceUnder(shade, shade, hidden);
  const Plane around = doubled(brightnessOver(luma, lit, hidden, 1));
  forEachVec(lit, [&](Offset at) { store(lit, at, load(lit, at) * load(around, at)); });
  Plane density = measureDarkness(luma, lit, near);
  const Plane fade = boxMean(shade, kPenumbra / 2);
  forEachVec(density, [&](Offset at) {
    const Vec dark = load(density, at);
    const Vec inside = ramp(load(fade, at), 0.5F, 1) * load(shade, at);
    store(density, at, unit(min(dark, 2.0F * (dark - kFaintest))) * inside);
  });
  return density;
}

void addShadowsKernel(const Canvas& output, int factor, const Colour& frame, const PlateView& plate,
                      const Plane& gain, const Plane& matte, Backdrop backdrop) {
  Plane near = dilate(matte, 2);
  forEachVec(near, [&](Offset at) { store(near, at, ramp(load(near, at), 0.2F, 0.5F)); });
  const Shade shade = findShade(frame[0], plate, near);
  if (shade.bounds.empty()) return;
  const Plane shadow = measureDensity(frame[0], plate, gain, near, shade.mask);

  PlanePool& pool = matte.pool();
  forEachPiece(shade.bounds.times(factor).within(output.rect()), [&](const Rect& piece) {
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
                const Plane& gain, const Plane& matte, Backdrop backdrop) {
  HWY_DYNAMIC_DISPATCH(addShadowsKernel)(output, factor, frame, plate, gain, matte, backdrop);
}

}  // namespace platematte
#endif
