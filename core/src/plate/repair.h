#pragma once

#include <memory>

#include "plate/light.h"
#include "platematte/summary.h"
#include "support/statistics.h"

namespace platematte {

class FullPlate;

/// How frames relate to the working size.
struct Scale {
  Size full;
  int factor = 1;  ///< Full-size pixels to a working pixel, each way.

  /// The working pixels that show the frame.
  [[nodiscard]] Size picture() const { return Rect::of(full).cells(factor).size(); }
  /// The size of working planes, which are padded to whole tiles.
  [[nodiscard]] Size working() const {
    return Rect::of(picture()).cells(kGroup).times(kGroup).size();
  }
};

/// The plate as it would look in one frame, at the working size. Absent planes mean zero.
struct Repair {
  Colour plate;      ///< With extended margins.
  Planes<2> unrest;  ///< The variance of luma and of chroma that each pixel is known to have.
  Plane clipped;     ///< 1 where the plate was burnt out, so that the scene may be any brighter.
  Plane spared;      ///< 1 where `plate` shows the subject, because what is behind is not known.
  Plane fresh;       ///< 1 where the plate has just been taken from this frame.
  Noise noise;
  Affine map;    ///< From the frame to the stored plate.
  Rect covered;  ///< Where the stored plate has anything to say.
  Light light;
  bool usable = false;  ///< False if the plate is not of this scene.
  int youth = 0;        ///< While a plate is being averaged: this frame's number in the mean.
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
