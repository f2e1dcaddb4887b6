#pragma once

#include <span>

#include "support/plane.h"

namespace platematte {

inline constexpr int kMostBoxRadius = 32;

// Filters over a square of 2 × radius + 1 pixels. The plane's edges repeat, and its margins are
// not read. boxMean's radius is at most kMostBoxRadius.
Plane boxMean(const Plane& plane, int radius);
Plane dilate(const Plane& plane, int radius);
Plane erode(const Plane& plane, int radius);

/// The 3x3 binomial filter.
Plane soften(const Plane& plane);

/// Blends `from` into `to` by `mask` times `strength`.
void replaceUnder(const Plane& mask, const Plane& from, Plane& to, float strength = 1);

/// Adds to each plane ever wider blurs of itself, each `falloff` times as strong as the last.
/// Applied to weighted values and their weights, the quotient fills gaps from the nearest data.
/// The planes' sides are multiples of 8.
void spread(std::span<Plane> planes, float falloff);

}  // namespace platematte
