#pragma once

#include "image/layout.h"
#include "support/plane.h"

namespace platematte {

/// How the plate's colours appear in a frame: first what the camera does to the whole picture
/// (exposure, white balance, infrared), then a smooth field (clouds, vignetting).
struct Light {
  ColourMap camera{{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}};
  ColourMap inverseCamera = camera;
  float bend = 0;   ///< Luma gains this times its square over 255, for a change of tone curve.
  Colour field;     ///< For each cell: a gain, and the two chromas added for each unit of luma.
  Plane broadGain;  ///< The field's gain without anything as small as a subject's shadow.
  float gain = 1;   ///< Overall.
};

/// For each cell, the gain that gives back what the field has taken up of a subject's shadow.
Plane unshadowing(const Light& light);

/// Both work on a picture that is the part `rect` of a frame with `cell` pixels to a cell.
Colour relight(const Colour& plate, const Light& light, int cell, const Rect& rect);
Colour unlight(const Colour& frame, const Light& light, int cell, const Rect& rect);

}  // namespace platematte
