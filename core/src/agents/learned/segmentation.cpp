// training/features.py computes the same inputs, and a test holds the two together.
#include "agents/learned/segmentation.h"

#include "agents/learned/network.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "agents/learned/segmentation.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

#include "agents/learned/features-inl.h"
#include "plate/known-inl.h"

constexpr int kFeatures = 20;

void writeFeatures(const Observation& now, const Observation& previous, const Plane& prior,
                   const Rect& band, Point corner, Tensor& to) {
  const Colour& frame = *now.frame;
  const PlateView& view = *now.plate;
  const Noise noise = view.noise;
  const Offset down = frame[0].stride();
  forEachPlace(band, frame[0], [&](Offset at, int x, int y) {
    FeatureWriter put(to, x - corner.x, y - corner.y);
    // Where the plate is not known, the frame is taken to match it.
    const Mask unknown = knownAt(view, at, x, y) < 0.5F;
    const Vec3 colour = load(frame, at);
    const Vec3 plate = select(unknown, colour, load(view.mean, at));
    const Vec seen = max(colour.y, 0.0F) + 4.0F;
    const Vec expected = max(plate.y, 0.0F) + 4.0F;
    const Vec3 miss = colour - plate;
    const Vec gain = min(seen * roughInverse(expected), 1.5F);
    put(compand(seen, 100) * 2.5F - 1.0F, compand(colour.b, 25), compand(colour.r, 25),
        compand(expected, 100) * 2.5F - 1.0F);
    put(compand(miss.y, 20), compand(miss.b, 8), compand(miss.r, 8),
        compand((seen - expected) * roughInverse(seen + expected), 0.3F));

    const Vec lumaVariance = max(load(view.variance[0], at), noise.luma) + 1.0F;
    const Vec chromaVariance = max(load(view.variance[1], at), noise.chroma) + 0.5F;
    put(compand(colour.b - plate.b * gain, 4), compand(colour.r - plate.r * gain, 4),
        compand(miss.y * roughInverseRoot(lumaVariance), 3),
        magnitude((square(miss.b) + square(miss.r)) * roughInverse(chromaVariance), 4));

    Vec change = 0.0F;
    if (previous) {
      const Vec3 by = miss - (load(*previous.frame, at) - load(previous.plate->mean, at));
      change = select(unknown, 0.0F, root(square(by.y) + (square(by.b) + square(by.r)) * 4.0F));
    }
    Vec frameTexture = 0.0F;
    Vec plateTexture = 0.0F;
    Vec shared = 0.0F;
#pragma GCC unroll 4
    for (const Offset step : {Offset{-1}, Offset{1}, -down, down}) {
      const Vec f = load(frame[0], at + step) - colour.y;
      const Vec p = select(unknown, f, (load(view.mean[0], at + step) - plate.y) * gain);
      frameTexture += f * f;
      plateTexture += p * p;
      shared += f * p;
    }
    const Vec share = roughInverse(frameTexture + plateTexture + (8 * noise.luma + 12));
    put(magnitude(lumaVariance, 6), compand(change, 12), shared * 2.0F * share,
        (frameTexture - plateTexture) * share);
    put(magnitude(min(frameTexture, abs(frameTexture + plateTexture - shared * 2.0F)), 16),
        magnitude(plateTexture, 16), select(unknown, 1.0F, 0.0F), prior ? load(prior, at) : 0.0F);
  });
}

/// The turned network's answer is averaged with what is there.
void writeOdds(const Tensor& answer, bool turned, const Rect& band, Planes<2>& odds) {
  for (int i = 0; i < 2; ++i) {
    for (int y = 0; y < band.height(); ++y) {
      const auto channel = [&](int place) {
        return answer.at(0, y / 2) + (4 * i + (turned ? 3 - place : place)) * answer.stride();
      };
      const float* even = channel(y % 2 * 2);
      const float* odd = channel(y % 2 * 2 + 1);
      float* to = &odds[i](band.left, band.top + y);
      for (Offset x = 0; x < band.width() / 2; ++x) {
        to[2 * x] = turned ? (to[2 * x] + even[x]) / 2 : even[x];
        to[2 * x + 1] = turned ? (to[2 * x + 1] + odd[x]) / 2 : odd[x];
      }
    }
  }
}

void segmentKernel(const Observation& now, const Observation& previous, const Plane& prior,
                   const Rect& part, Planes<2>& odds, bool twice) {
  Tensor features(odds[0].pool(), part.size(), kFeatures / Tensor::kChannelsInWord);
  forEachBand(part, [&](const Rect& band) {
    writeFeatures(now, previous, prior, band, part.corner(), features);
  });
  for (const bool turned : {false, true}) {
    if (turned && !twice) return;
    const Network& network = segmentationNetwork(turned);
    const Tensor trunk = network.trunk(features);
    forEachBand(part, [&](const Rect& band) {
      writeOdds(network.head(trunk, band.moved(-part.left, -part.top).cells(2)), turned, band,
                odds);
    });
  }
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(segmentKernel);
void segment(const Observation& now, const Observation& previous, const Plane& prior,
             const Rect& part, Planes<2>& odds, bool twice) {
  HWY_DYNAMIC_DISPATCH(segmentKernel)(now, previous, prior, part, odds, twice);
}

}  // namespace platematte
#endif
