#include "paper/paper.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "paper/colour_term.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

Plane colourTermKernel(const Colour& frame, const Colour& plate, const Tuning& tuning) {
  Plane distance = frame[0].blank();
  forEachVec(distance, [&](Offset at) {
    store(distance, at, squaredNorm(load(frame, at) - load(plate, at)));
  });
  const int radius = static_cast<int>(std::ceil(tuning.hs));
  distance.extendMargins(radius);
  const float bySpace = -0.5F / squared(tuning.hs);
  const float byRange = -0.5F / squared(tuning.hr);
  const float byDistance = -0.5F / (3 * squared(tuning.sigmaDelta));
  Plane term = distance.blank();
  forEachBand(term.rect(), [&](const Rect& band) {
    forEachPlace(band, term, [&](Offset at, int /*x*/, int y) {
      const Vec3 centre = load(frame, at);
      Vec total = 0.0F;
      Vec weights = 0.0F;
      for (int dy = std::max(-radius, -y); dy <= std::min(radius, term.height() - 1 - y); ++dy) {
        for (int dx = -radius; dx <= radius; ++dx) {
          const Offset other = at + dy * term.stride() + dx;
          const Vec weight = exp(squaredNorm(load(frame, other) - centre) * byRange +
                                 static_cast<float>(dx * dx + dy * dy) * bySpace);
          total += weight * load(distance, other);
          weights += weight;
        }
      }
      store(term, at, 1.0F - exp(total / weights * byDistance));
    });
  });
  return term;
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(colourTermKernel);
Plane colourTerm(const Colour& frame, const Colour& plate, const Tuning& tuning) {
  return HWY_DYNAMIC_DISPATCH(colourTermKernel)(frame, plate, tuning);
}

}  // namespace platematte
#endif
