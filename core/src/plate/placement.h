#pragma once

#include "support/grid.h"
#include "support/plane.h"

namespace platematte {

/// Where each point of a frame lies in the plate: an affine map for the camera, after a smooth
/// flow for parallax and rolling shutter.
struct Placement {
  /// The working pixels that share one vector of the flow.
  static constexpr Size kBlock{32, 16};

  Affine map;
  Grid<Position> flow;  ///< Empty if the map is enough.

  [[nodiscard]] bool identity() const { return map == Affine{} && flow.count() == 0; }
  [[nodiscard]] Position flowAt(Position place) const;
  /// The affine map that holds round the middle of `rect`. Both are for pictures `scale` times
  /// the working size.
  [[nodiscard]] Affine around(const Rect& rect, double scale) const;
  [[nodiscard]] Placement inverse() const;
};

/// A plane of the plate, `scale` times the working size, as it lies in the frame. Both have
/// extended margins.
Plane place(const Plane& plane, const Placement& placement, double scale = 1);

}  // namespace platematte
