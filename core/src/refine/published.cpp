#include "image/filters.h"
#include "refine/refine.h"
#include "support/parallel.h"

namespace platematte {
namespace {

/// Makes grey what has no visible alpha near it.
void flattenBackdrop(const Plane& near, Colour& colour) {
  for (int y = 0; y < near.height(); ++y) {
    for (int x = 0; x < near.width(); ++x) {
      if (near(x, y) > 0.5F / 255) continue;
      colour[0](x, y) = kFlatLuma;
      colour[1](x, y) = colour[2](x, y) = 0;
    }
  }
}

}  // namespace

Rect writeAsPublished(const FullFrame& frame, const Plane& matte, Backdrop backdrop) {
  const Plane near = matte ? dilate(matte, 2) : Plane();
  forEachBand(frame.input.rect(), [&](const Rect& band) {
    const Rect even = band.cells(2).times(2);
    Colour colour = readColour(frame.input, even, Chroma::exact, frame.pool);
    const auto part = [&](const Plane& plane) {
      return plane ? plane.crop(even) : colour[0].filled(0);
    };
    if (backdrop == Backdrop::flat) flattenBackdrop(part(near), colour);
    writePixels(frame.output, band, colour, part(matte));
  });
  return matte ? frame.input.rect() : Rect{};
}

}  // namespace platematte
