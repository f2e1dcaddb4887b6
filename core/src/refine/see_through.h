#pragma once

#include "support/plane.h"

namespace platematte {

/// Where the plate's texture shows in the frame. By I = αF + (1 − α)B, the slope of the frame's
/// fine detail against the plate's is 1 − α, whatever the subject's colour.
struct SeeThrough {
  Plane transmission;  ///< 1 − α
  Plane certainty;     ///< From 0 to 1.
  Plane ceiling;       ///< At a quarter of the size: the most that can show through a wide window.
};

/// `inside` is 1 well within the coarse matte.
SeeThrough findSeeThrough(const Colour& frame, const Colour& plate, const Plane& inside,
                          float noise);

/// 1 where the plate's texture is too well hidden for the transmission that colour alone suggests.
/// `claimed` is that transmission times `inside`.
Plane findOverclaimed(const SeeThrough& see, const Plane& claimed, const Plane& inside);

}  // namespace platematte
