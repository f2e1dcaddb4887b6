#pragma once

#include "agents/solver_agent.h"

namespace platematte {

/// Alpha and colour round the subject, as linear functions of the full-size pictures:
///
///     α = up(a) + up(s) · (δI − up(t) δB),
///
/// where up() enlarges, and δ is a picture less its own working planes, enlarged. The planes are
/// at the working size, and hold the part `bounds` of the picture. That is empty if nothing shows.
struct LocalModel {
  Rect bounds;
  Plane alpha;    ///< a
  Colour slopes;  ///< s
  Plane through;  ///< t: the share of the plate's detail that is in the frame.
  Colour frame;
  Colour plate;
  Plane unknown;   ///< 1 where the plate does not show the scene, or absent.
  Plane shading;   ///< The backdrop's brightness over the plate's, less 1.
  Colour subject;  ///< The subject's own colour nearby.
  Plane surround;  ///< Above 0 where clear pixels take that colour, so that filters find no fringe.
  float noise = 0;  ///< The variance of a working pixel's chroma, which is mostly grain.
};

/// `matte` is the problem's solution. The surround reaches `reach` working pixels beyond it.
LocalModel fitLocalModel(const Problem& problem, const Plane& matte, int reach);

}  // namespace platematte
