#pragma once

#include <memory>

#include "plate/light.h"
#include "plate/view.h"
#include "platematte/summary.h"
#include "support/scale.h"

namespace platematte {

class FullPlate;

/// The plate as fitted to one frame: the view that others get, and how it was made.
struct Repair : PlateView {
  Plane fresh;  ///< 1 where the plate has just been taken from this frame, or absent.
  Affine map;   ///< From the frame to the stored plate.
  Light light;
  int youth = 0;  ///< While a plate is being averaged: this frame's number in the mean.
  PlateReport report;
  std::shared_ptr<FullPlate> full;
};

/// What the plate can learn from a frame, once that has a matte.
struct Lesson {
  const Colour& frame;
  const Repair& repair;

  const Plane& matte;  ///< Absent if empty.
  Rect matteBounds;
};

}  // namespace platematte
