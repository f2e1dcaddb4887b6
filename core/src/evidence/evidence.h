#pragma once

#include "evidence/palette.h"
#include "image/region.h"
#include "plate/repair.h"

namespace platematte {

/// What a frame says by itself about where the subject is, at the working size.
struct Evidence {
  /// The background agent's r0: above a half for subject. It is not clipped to 0 and 1, so that
  /// strong evidence holds against smoothing, however small the object. Defined where active.
  Plane estimate;
  /// Near 1 where neighbours belong together, and small across an outline. Defined where active.
  Plane cohesion;

  Region active;  ///< The tiles that are in doubt. Empty only if there is no subject.
  Region solid;   ///< The tiles that are subject throughout, and as far again as the solver could
                  ///< reach.

  [[nodiscard]] Rect bounds() const { return active.bounds().joined(solid.bounds()); }
};

/// What earlier frames have shown of the subject.
struct Recollection {
  static constexpr int kBlock = 4;

  std::shared_ptr<const Palette::Table> palette;
  Plane whereabouts;  ///< The last matte's mean in blocks, or absent.
};

/// What variances are multiplied by. The ends of the scale ask for three times the contrast, and
/// for a third of it.
inline float toleranceOf(double sensitivity) {
  return static_cast<float>(std::pow(9.0, 1 - 2 * sensitivity));
}

/// `ignored` is 1 where nothing may be foreground, or absent.
Evidence weighEvidence(const Colour& frame, const Repair& repair, const Recollection& recollection,
                       const Plane& ignored, double sensitivity);

}  // namespace platematte
