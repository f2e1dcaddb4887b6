#include "evidence/odds.h"

#include "evidence/shadow.h"
#include "image/region.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "evidence/odds.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

// Deviations that even a clean picture has against its plate, in levels and as shares.
constexpr float kLumaFloor = 1.9F;
constexpr float kChromaFloor = 1.5F;
constexpr float kLightError = 0.019F;
/// Of a luma edge, this share leaks into chroma through demosaicing and analogue video.
constexpr float kCrossColour = 0.02F;
/// Pixels by which the camera or the scene may tremble.
constexpr float kTremble = 0.7F;
/// The chroma of a clear sky's light against the sun's, for each unit of luma.
constexpr float kSkyBlue = 0.4F;

// Costs are negative log likelihoods, against a pixel that equals the plate.
constexpr float kSubjectCost = 6;
constexpr float kShadowCost = 2;
/// A match with the plate may be camouflage, so it says less than a difference does.
constexpr float kLowestOdds = -2;
constexpr float kHighestOdds = 6;

/// A squared distance from the plate, in deviations, below which no pixel is worth judging.
constexpr float kSuspicious = 9;

Noise withFloors(const Noise& measured) {
  return {measured.luma + squared(kLumaFloor), measured.chroma + squared(kChromaFloor)};
}

struct Envelope {
  Vec3 low, high;
};

/// What a pixel of the plate may look like if the camera or the scene trembles.
HWY_INLINE Envelope envelopeAt(const Colour& plate, Offset at, const Vec3& centre, float reach) {
  Envelope around{centre, centre};
  forWindow(at, plate[0].stride(), [&](Offset other) {
    const Vec3 p = load(plate, other);
    around.low = {min(around.low.y, p.y), min(around.low.b, p.b), min(around.low.r, p.r)};
    around.high = {max(around.high.y, p.y), max(around.high.b, p.b), max(around.high.r, p.r)};
  });
  return {mix(centre, around.low, reach), mix(centre, around.high, reach)};
}

HWY_INLINE Vec beyond(Vec value, Vec low, Vec high) { return value - clamp(value, low, high); }

/// How far the chroma is outside the envelope at this gain. The luma is zero.
HWY_INLINE Vec3 chromaMiss(const Vec3& colour, const Envelope& envelope, Vec gain) {
  return {0.0F, beyond(colour.b, envelope.low.b * gain, envelope.high.b * gain),
          beyond(colour.r, envelope.low.r * gain, envelope.high.r * gain)};
}

/// The squared distance of a chroma from those that a shadow may have. A shadow has the colour of
/// whatever light is left, which by day may be the blue of the sky.
HWY_INLINE Vec offShadowHue(const Vec3& miss, const Vec3& plate, Vec gain) {
  const Vec daylight = ramp(plate.y, 64, 128);
  const Vec bluest = daylight * plate.y * gain * (1.0F - gain) * kSkyBlue;
  // Along the line from sunlight to sky in the plane of chroma, and across it.
  return square(beyond(miss.b * 0.8F - miss.r * 0.6F, 0.0F, bluest)) +
         square(miss.b * 0.6F + miss.r * 0.8F);
}

HWY_INLINE Vec familiarity(const Palette::Table& palette, const Vec3& colour) {
  constexpr float kBins = Palette::kBins;
  const auto bin = [](Vec value) { return floor(clamp(value, 0.0F, kBins - 1)); };
  const Vec luma = bin(colour.y * (1 / Palette::kLumaStep));
  const Vec blue = bin(colour.b * (1 / Palette::kChromaStep) + kBins / 2);
  const Vec red = bin(colour.r * (1 / Palette::kChromaStep) + kBins / 2);
  return gather(palette.data(), (luma * kBins + blue) * kBins + red);
}

struct Texture {
  Vec kept;     ///< How much of the plate's texture shows, from 0 to 1.
  Vec changed;  ///< How much texture has been hidden or added, from 0 to 1.
};

/// Compares the steps to the four neighbours. The plate's are scaled by `gain`, as a shadow would.
HWY_INLINE Texture compareTexture(const Plane& frame, const Plane& plate, Offset at, Vec gain,
                                  Vec variance) {
  const Vec here = load(frame, at);
  const Vec there = load(plate, at);
  Vec ff = 0.0F;
  Vec pp = 0.0F;
  Vec fp = 0.0F;
  for (const Offset step : {Offset{-1}, Offset{1}, -frame.stride(), frame.stride()}) {
    const Vec f = load(frame, at + step) - here;
    const Vec p = (load(plate, at + step) - there) * gain;
    ff += f * f;
    pp += p * p;
    fp += f * p;
  }
  const Vec share = roughInverse(ff + pp + variance);
  return {unit((fp * 4.0F - ff - pp) * share), unit((ff + pp - fp * 4.0F) * share)};
}

/// From −1 where the frame has the plate's faint texture, to 1 where it hides it. One pixel says
/// little, but pooled over a shirt it tells grey cloth from a shadow on a papered wall.
HWY_INLINE Vec hiddenGrain(const Plane& frame, const Plane& plate, Offset at, Vec gain, float noise,
                           Vec doubt) {
  Vec pp = 0.0F;
  Vec fp = 0.0F;
  for (const Offset step : {Offset{1}, frame.stride(), frame.stride() - 1, frame.stride() + 1}) {
    const Vec p = (load(plate, at + step) - load(plate, at - step)) * gain;
    pp += p * p;
    fp += (load(frame, at + step) - load(frame, at - step)) * p;
  }
  // The plate's own noise is in no frame. Strong texture is left out, as it may be leaves.
  constexpr float kFaint = 400;
  const Vec faint = kFaint * roughInverse(pp + kFaint);
  return clamp((max(pp - 4 * noise, 0.0F) - fp * 2.0F) * roughInverse(pp + doubt), -1.0F, 1.0F) *
         faint;
}

/// The squared error of luma that trembling does not explain.
HWY_INLINE Vec lumaMissAt(const Plane& frame, const PlateView& view, Offset at,
                          const Envelope& envelope) {
  // Trembling moves light about but adds none, so what a whole window has gained or lost counts.
  const Vec own = load(frame, at) - load(view.mean[0], at);
  const Vec shared = (windowSum(frame, at) - windowSum(view.mean[0], at)) * (0.8F / 9);
  Vec miss = square(clamp(shared, min(own, 0.0F), max(own, 0.0F)));
  if (view.clipped) miss *= 1.0F - load(view.clipped, at);
  return max(miss, square(beyond(load(frame, at), envelope.low.y, envelope.high.y)));
}

/// The tiles near any pixel that is not plainly the plate's, or where the subject was.
Region findSuspects(const Colour& frame, const PlateView& view, const Plane& expected,
                    float tolerance) {
  if (view.spared) return Region::whole(frame[0].size());
  constexpr int kRows = 4;
  Grid<std::uint8_t> tiles(frame[0].rect().cells(Region::kTile).size());
  const Noise noise = withFloors(view.noise);
  for (int y = 0; y < frame[0].height(); y += kRows) {
    for (int x = 0; x < frame[0].width(); x += kGroup) {
      const Rect block = Rect::of({kGroup, kRows}, {x, y});
      Vec most = expected && expected(x + kGroup / 2, y) > 0.1F ? 1e9F : 0.0F;
      forEachVec(block, frame[0], [&](Offset at) {
        const Vec3 plate = load(view.mean, at);
        const Vec3 miss = load(frame, at) - plate;
        const Vec luma = square(plate.y * kLightError) + load(view.variance[0], at) + noise.luma;
        most = max(most, square(miss.y) * roughInverse(max(luma, noise.luma)) +
                             (square(miss.b) + square(miss.r)) * (1 / noise.chroma));
      });
      if (any(most > kSuspicious * tolerance))
        tiles.fill(block.grown(kRows).cells(Region::kTile), 1);
    }
  }
  return Region(tiles);
}

Plane judgePixelsKernel(const Colour& frame, const PlateView& view, const Palette::Table& palette,
                        const Plane& expected, float tolerance) {
  const Region suspects = findSuspects(frame, view, expected, tolerance);
  if (suspects.empty()) return {};
  Plane result = frame[0].filled(kLowestOdds);
  const Noise noise = withFloors(view.noise);
  const auto judge = [&](Offset at) {
    const Vec3 colour = load(frame, at);
    const Vec3 plate = load(view.mean, at);
    Envelope envelope = envelopeAt(view.mean, at, plate, kTremble);
    if (view.clipped) envelope.high.y = mix(envelope.high.y, 255.0F, load(view.clipped, at));
    const Vec lumaMiss = lumaMissAt(frame[0], view, at, envelope);
    const Vec colourMiss = squaredNorm(chromaMiss(colour, envelope, 1.0F));

    const Vec variance = max(load(view.variance[0], at), 0.0F);
    const Vec lumaVariance = (square(plate.y * kLightError) + variance + noise.luma) * tolerance;
    const Vec crossColour = square((envelope.high.y - envelope.low.y) * kCrossColour);
    const Vec chromaVariance = (square(plate.y * (kLightError / 4)) + crossColour +
                                max(load(view.variance[1], at), 0.0F) + noise.chroma) *
                               tolerance;
    const Vec lumaPrecision = roughInverse(lumaVariance);
    const Vec asPlate =
        (lumaMiss * lumaPrecision + colourMiss * roughInverse(chromaVariance)) * 0.5F;

    const Vec gain = clamp((colour.y + 4.0F) / (plate.y + 4.0F), kDeepestShadow, 1.0F);
    const Vec shadowMiss =
        square(beyond(colour.y, envelope.low.y * kDeepestShadow, envelope.high.y));
    // Bounced light tints a shadow any way, and makes it the more saturated.
    const Vec tint = square(1.0F - gain) * (square(plate.y * 0.12F) +
                                            (square(plate.b) + square(plate.r)) * squared(0.2F));
    const Vec hueMiss = offShadowHue(chromaMiss(colour, envelope, gain), plate, gain);
    const Vec asShadow =
        (shadowMiss * lumaPrecision + hueMiss * roughInverse(chromaVariance + tint)) * 0.5F +
        (1.0F - gain) + kShadowCost;

    const Vec known = familiarity(palette, colour);
    const Texture texture = compareTexture(frame[0], view.mean[0], at, gain, lumaVariance * 16.0F);
    const Vec againstPlate =
        asPlate + known * 0.8F + log(lumaVariance * (1 / 25.0F)) * 0.5F - kSubjectCost;
    // Being like a shadow proves little, as grey clothes are too.
    const Vec againstShadow =
        max(asShadow + known * 0.7F + texture.changed * 3.0F - kSubjectCost, -0.8F);
    Vec odds = clamp(min(againstPlate, againstShadow), kLowestOdds, kHighestOdds);

    // Texture that shows through does not count against a colour that is plainly new: that is a
    // veil.
    odds = clamp(odds + texture.changed * 1.2F - texture.kept * 4.8F * ramp(odds, kHighestOdds, 0),
                 2 * kLowestOdds, kHighestOdds);
    const Vec hidden = hiddenGrain(frame[0], view.mean[0], at, gain, view.noise.luma,
                                   (max(variance, view.noise.luma) + 1.0F) * 12.0F);
    odds += max(hidden, 0.0F) * 3.0F + min(hidden, 0.0F) * 1.5F * ramp(odds, kHighestOdds, 0);
    if (expected) odds += load(expected, at);
    if (view.spared) {
      // The plate holds the subject here: it is there while the frame still looks like that.
      odds = mix(odds, select(asPlate < kSubjectCost, kHighestOdds, -1.0F),
                 unit(load(view.spared, at)));
    }
    store(result, at, odds);
  };
  suspects.forEach([&](const Rect& run) { forEachVec(run, result, judge); });
  return result;
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(judgePixelsKernel);
Plane judgePixels(const Colour& frame, const PlateView& view, const Palette::Table& palette,
                  const Plane& expected, float tolerance) {
  return HWY_DYNAMIC_DISPATCH(judgePixelsKernel)(frame, view, palette, expected, tolerance);
}

}  // namespace platematte
#endif
