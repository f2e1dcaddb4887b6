#include "image/filters.h"
#include "refine/refiner.h"
#include "support/parallel.h"

namespace platematte {
namespace {

/// Makes grey what is more than two pixels from any visible alpha.
void flattenBackdrop(const Plane& alpha, Colour& colour) {
  const Plane near = dilate(alpha, 2);
  for (int y = 0; y < near.height(); ++y) {
    for (int x = 0; x < near.width(); ++x) {
      if (near(x, y) > 0.5F / 255) continue;
      colour[0](x, y) = kFlatLuma;
      colour[1](x, y) = colour[2](x, y) = 0;
    }
  }
}

class PublishedRefiner : public Refiner {
 public:
  [[nodiscard]] Priors survey(const CoarseMatte& coarse, int /*surround*/) const override {
    return {.bounds = coarse.matte.rect(), .alpha = coarse.matte.copy()};
  }

  Rect refine(const FullFrame& frame, const Priors& priors, Backdrop backdrop) override {
    forEachBand(frame.input.rect(), [&](const Rect& band) {
      const Rect even = band.cells(2).times(2);
      Colour colour = readColour(frame.input, even, Chroma::exact, frame.pool);
      const Plane alpha = priors.alpha ? priors.alpha.crop(even) : colour[0].filled(0);
      if (backdrop == Backdrop::flat) flattenBackdrop(alpha, colour);
      writePixels(frame.output, band, colour, alpha);
    });
    return priors.bounds.within(frame.input.rect());
  }
};

}  // namespace

std::unique_ptr<Refiner> makePublishedRefiner(Size /*frame*/, int /*window*/) {
  return std::make_unique<PublishedRefiner>();
}

}  // namespace platematte
