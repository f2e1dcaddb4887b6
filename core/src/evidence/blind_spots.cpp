#include "evidence/blind_spots.h"

#include "image/outline.h"

namespace platematte {

void fillBlindSpots(const Colour& frame, const PlateView& view, const Rect& bounds,
                    Plane& estimate) {
  constexpr float kBurntOut = 238;
  constexpr float kNoEdge = 20;
  Plane blind;
  for (int y = bounds.top; y < bounds.bottom; ++y) {
    for (int x = bounds.left; x < bounds.right; ++x) {
      if (frame[0](x, y) < kBurntOut || view.mean[0](x, y) < kBurntOut) continue;
      if (!blind) blind = estimate.filled(0);
      blind(x, y) = 1;
    }
  }
  if (!blind) return;

  for (const Blob& blob : findBlobs(blind, 0.5F, bounds)) {
    float outline = 0;
    float subject = 0;
    float seamless = 0;
    forOutline(blob, blind, 0.5F, [&](int x, int y, Point out) {
      const Point beyond{x + 2 * out.x, y + 2 * out.y};
      if (!blind.rect().holds(beyond.x, beyond.y)) return;
      ++outline;
      if (estimate(beyond.x, beyond.y) <= 0.5F) return;
      ++subject;
      if (heightOf(stepAcross(frame, x, y, out)) < kNoEdge) ++seamless;
    });
    if (subject <= 0.7F * outline || seamless < 0.05F * outline) continue;
    for (const Rect& run : blob.runs) estimate.fill(run, 1);
  }
}

}  // namespace platematte
