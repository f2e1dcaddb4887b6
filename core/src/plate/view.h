#pragma once

#include "support/plane.h"
#include "support/statistics.h"

namespace platematte {

/// The plate as it would look in one frame, at the working size. This is all that the agents
/// know of it, and it never changes once it is made. Absent planes mean zero.
struct PlateView {
  Colour mean;         ///< The expected picture, with extended margins.
  Planes<2> variance;  ///< Of luma and of chroma, as learned for each pixel.
  Noise noise;         ///< The same two, as measured over the whole frame.
  Plane clipped;       ///< 1 where the plate was burnt out, so that the scene may be any brighter.
  Plane spared;        ///< 1 where `mean` shows the subject, because what is behind is not known.
  /// Relighting takes up part of a subject's shadow. This gain, one for each cell, gives it back.
  Plane unshadowed;
  Rect covered;         ///< Where the plate is known.
  bool usable = false;  ///< False if the plate is not of this scene.
};

}  // namespace platematte
