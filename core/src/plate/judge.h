#pragma once

#include "plate/light_fit.h"
#include "support/statistics.h"

namespace platematte {

struct Verdict {
  bool fits = false;
  float fit = 0;       ///< The share of the plate's detail that is found in the frame.
  bool blank = false;  ///< The frame has next to no detail.
  bool dark = false;   ///< It is nearly black or white too, as in a fade or behind a lens cap.
};

/// Whether the plate shows this scene. What the last known subject hides counts for less,
/// but not for nothing: with a wrong plate, all that does not match would become the subject.
Verdict judge(const Cells& cells, const LightFit& light, const Plane& subject);

/// The noise between a frame and the relit plate, from the cells that agree.
Noise measureNoise(const Colour& frame, const Colour& plate, const Grid<float>& agreement);

}  // namespace platematte
