// training/features.py computes the same, and a test holds the two together.
#include "agents/learned/features.h"

#include "agents/learned/tensor.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "agents/learned/features.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// Linear near zero, where faint differences matter, and never beyond ±1.
HWY_INLINE Vec compand(Vec value, float knee) { return value * roughInverse(abs(value) + knee); }

HWY_INLINE Vec root(Vec value) { return value * roughInverseRoot(value + 1e-12F); }

void writeFeaturesKernel(const Observation& now, const Observation& previous, int y, int left,
                         int right, std::int16_t* to, Offset stride) {
  const Colour& frame = *now.frame;
  const PlateView& view = *now.plate;
  const Noise noise = view.noise;
  const Offset down = frame[0].stride();
  const bool rowKnown = y >= view.covered.top && y < view.covered.bottom;
  const auto firstKnown = static_cast<float>(view.covered.left);
  const auto lastKnown = static_cast<float>(rowKnown ? view.covered.right - 1 : -1);
  forEachPlace({left, y, right, y + 1}, frame[0], [&](Offset at, int x, int /*y*/) {
    std::int16_t* next = to + x - left;
    const auto put = [&](Vec value) {
      storeSamples<std::int16_t>(reinterpret_cast<std::uint8_t*>(next), value * (1 << kValueBits));
      next += stride;
    };
    // Where the plate is not known, the frame is taken to match it.
    const Mask unknown = max(firstKnown - columns(x), columns(x) - lastKnown) > 0.0F;
    const Vec3 colour = load(frame, at);
    const Vec3 plate = select(unknown, colour, load(view.mean, at));
    const Vec seen = max(colour.y, 0.0F) + 4.0F;
    const Vec known = max(plate.y, 0.0F) + 4.0F;
    const Vec3 miss = colour - plate;
    const Vec gain = min(seen * roughInverse(known), 1.5F);
    put(compand(seen, 100) * 2.5F - 1.0F);
    put(compand(colour.b, 25));
    put(compand(colour.r, 25));
    put(compand(known, 100) * 2.5F - 1.0F);
    put(compand(miss.y, 20));
    put(compand(miss.b, 8));
    put(compand(miss.r, 8));
    put(compand((seen - known) * roughInverse(seen + known), 0.3F));
    put(compand(colour.b - plate.b * gain, 4));
    put(compand(colour.r - plate.r * gain, 4));

    const Vec lumaVariance = max(load(view.variance[0], at), noise.luma) + 1.0F;
    const Vec chromaVariance = max(load(view.variance[1], at), noise.chroma) + 0.5F;
    const Vec surprise = root((square(miss.b) + square(miss.r)) * roughInverse(chromaVariance));
    put(compand(miss.y * roughInverseRoot(lumaVariance), 3));
    put(compand(surprise, 4) * 2.0F - 1.0F);
    put(compand(root(lumaVariance), 6) * 2.0F - 1.0F);

    Vec change = 0.0F;
    if (previous) {
      const Vec3 by = miss - (load(*previous.frame, at) - load(previous.plate->mean, at));
      change = select(unknown, 0.0F, root(square(by.y) + (square(by.b) + square(by.r)) * 4.0F));
    }
    put(compand(change, 12));

    Vec frameTexture = 0.0F;
    Vec plateTexture = 0.0F;
    Vec shared = 0.0F;
    for (const Offset step : {Offset{-1}, Offset{1}, -down, down}) {
      const Vec f = load(frame[0], at + step) - colour.y;
      const Vec p = select(unknown, f, (load(view.mean[0], at + step) - plate.y) * gain);
      frameTexture += f * f;
      plateTexture += p * p;
      shared += f * p;
    }
    const Vec share = roughInverse(frameTexture + plateTexture + (8 * noise.luma + 12));
    put(shared * 2.0F * share);
    put((frameTexture - plateTexture) * share);
  });
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(writeFeaturesKernel);
void writeFeatures(const Observation& now, const Observation& previous, int y, int left, int right,
                   std::int16_t* to, Offset stride) {
  HWY_DYNAMIC_DISPATCH(writeFeaturesKernel)(now, previous, y, left, right, to, stride);
}

}  // namespace platematte
#endif
