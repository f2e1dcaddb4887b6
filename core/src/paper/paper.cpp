#include "paper/paper.h"

#include "image/filters.h"
#include "plate/upkeep.h"

namespace platematte {
namespace {

Colour rgbOf(const Colour& colour) {
  Colour rgb = planesLike<3>(colour[0]);
  for (int c = 0; c < 3; ++c) {
    for (int y = 0; y < rgb[c].height(); ++y) {
      for (int x = 0; x < rgb[c].width(); ++x)
        rgb[c](x, y) =
            colour[0](x, y) + kToRgb[c][1] * colour[1](x, y) + kToRgb[c][2] * colour[2](x, y);
    }
    rgb[c].extendMargins(Plane::kMarginColumns);
  }
  return rgb;
}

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

}  // namespace

Evidence weighAsPublished(const Colour& frame, const Repair& repair, const Plane& ignored,
                          Tuning tuning, double sensitivity) {
  if (!repair.usable) return {};
  tuning.sigmaDelta *= std::sqrt(toleranceOf(sensitivity));
  const Colour seen = rgbOf(frame);
  const Colour known = rgbOf(repair.plate);
  Plane estimate = colourTerm(seen, known, tuning);
  const Plane edges = edgeTerm(seen, known, tuning);
  for (int y = 0; y < edges.height(); ++y) {
    for (int x = 0; x < edges.width(); ++x) estimate(x, y) *= edges(x, y);
  }
  if (ignored) replaceUnder(ignored, ignored.filled(0), estimate);
  return {std::move(estimate), edges.filled(1), Region::whole(edges.size()), {}};
}

void cutAsPublished(const Take& take, const Plane& matte, Backdrop backdrop) {
  PlanePool& pool = take.repair.plate[0].pool();
  forEachBand(take.input.rect(), [&](const Rect& band) {
    const Rect even = band.cells(2).times(2);
    Colour colour = readColour(take.input, even, Chroma::exact, pool);
    const Plane alpha = matte ? matte.crop(even) : colour[0].filled(0);
    if (backdrop == Backdrop::flat) flattenBackdrop(alpha, colour);
    writePixels(take.output, band, colour, alpha);
  });
}

}  // namespace platematte
