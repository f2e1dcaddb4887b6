#pragma once

#include "plate/cells.h"
#include "plate/light.h"
#include "support/grid.h"

namespace platematte {

struct LightFit {
  Light light;
  Grid<float> agreement;  ///< For each cell: 1 where the light explains it, 0 where it does not.
  float error = 0;        ///< The typical relative error of a cell under the camera's part alone.
  float alike = 0;        ///< The share of the cells that exposure and white balance explain.
  float unexplained = 0;  ///< The share of the matching texture that not even the field does.
};

/// Finds the light from the cells that show the plate. It does not go by the majority, but by
/// texture, so it holds when the subject fills most of the picture. `subject` is last known.
LightFit fitLight(const Cells& cells, const Plane& subject, float lastGain);

}  // namespace platematte
