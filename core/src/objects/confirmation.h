#pragma once

#include <span>

#include "objects/clutter.h"
#include "objects/track.h"

namespace platematte {

/// What a candidate is judged against.
struct Surroundings {
  const Colour& frame;
  const Colour& plate;
  Size picture;
  const ClutterMap& clutter;
  std::span<const Track> tracks;
  double period;  ///< Seconds from one frame to the next.
  bool burst;     ///< As BurstDetector says.
};

/// Whether a candidate, which is `shape` in this frame, has behaved like an object, and not like
/// weather, an insect, light or a branch. All waits are multiples of `minDuration`, so with 0 it
/// always has.
bool behavesLikeObject(const Track& candidate, const Blob& shape, const Surroundings& around,
                       double minDuration);

}  // namespace platematte
