#pragma once

#include "support/plane.h"

namespace platematte {

enum class Sampling { linear, nearest };

/// The part `rect` of the plane made `factor` times as large, with its edges repeated.
Plane enlarge(const Plane& plane, Size factor, const Rect& rect,
              Sampling sampling = Sampling::linear);

inline Plane enlarge(const Plane& plane, int factor, const Rect& rect) {
  return enlarge(plane, {factor, factor}, rect);
}

inline Plane doubled(const Plane& plane) { return enlarge(plane, 2, plane.rect().times(2)); }

/// The mean or maximum of each block. Its width is a power of two above 1, and blocks fill the
/// plane.
Plane poolMean(const Plane& plane, Size block);
inline Plane poolMean(const Plane& plane, int block) { return poolMean(plane, {block, block}); }
Plane poolMaximum(const Plane& plane, int block);

/// How far from a pure shift warp() stays accurate: about 2 degrees, or 3.5% of scale.
inline constexpr double kMostWarpStrain = 0.035;

/// Sets `rect` of `to` by cubic interpolation of `from`, whose margins must be extended, at the
/// places that `map` gives. The rectangle's left and right are multiples of kGroup.
void warp(const Plane& from, const Affine& map, const Rect& rect, Plane& to);

/// The same for a whole new plane, with its margins extended.
Plane warp(const Plane& from, const Affine& map);

/// As warp(), but for any map and size. It gathers, and so is slow, for things that are done once.
Plane resample(const Plane& from, const Affine& map, Size size);

}  // namespace platematte
