#pragma once

#include "plate/light_fit.h"
#include "plate/states.h"
#include "plate/steadiness.h"
#include "support/statistics.h"

namespace platematte {

/// The share of its detail from which a plate is beyond doubt.
inline constexpr float kGoodFit = 0.6F;
/// A search tries thousands of places, so chance lines up more of the detail than in one fit.
inline constexpr float kLeastSearchedFit = 0.35F;

struct Verdict {
  Match match = Match::refuted;
  float fit = 0;  ///< The share of the plate's detail that is found in the frame.
  /// Enough of the plate is in view for its fitted place and light to be believed.
  bool inView = false;
  bool blank = false;  ///< The frame has next to no detail.
};

/// Whether the plate shows this scene. What the last known subject hides counts for less,
/// but not for nothing: with a wrong plate, all that does not match would become the subject.
Verdict judge(const Cells& cells, const LightFit& light, const Plane& subject,
              const Steadiness& steadiness);

/// Where most of the picture is unlike the plate, agreeing with the majority proves nothing. Then
/// this leaves `light` only the agreement of cells that have the plate's texture.
void distrustMajority(const Cells& cells, LightFit& light);

/// The noise between a frame and the relit plate, from the cells that agree.
Noise measureNoise(const Colour& frame, const Colour& plate, const Grid<float>& agreement);

}  // namespace platematte
