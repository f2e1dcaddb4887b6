#pragma once

#include "support/plane.h"

namespace platematte {

/// A square of kGroup pixels a side, and where it lies in another picture: the places, in pixel
/// numbers, of its first pixel and of those kGroup to the right, below, and both.
using Quad = std::array<Position, 4>;

/// Pixels of four floats: a colour times a weight, and that weight, which is 0 or 1.
struct WeightedPixels {
  const float* floats = nullptr;
  Rect rect;  ///< It holds all that cubic taps can reach.
};

struct Samples {
  /// The colour, and then 1 where it is known.
  std::array<float*, 4> planes{};
  Offset stride = 0;
  /// For each sample, the number of the nearest source pixel.
  std::array<int, std::size_t{kGroup} * kGroup> nearest;
};

/// Cubic interpolation, in which taps with a weight make up for those without. A sample is known if
/// its weight is within `slack` of 1.
void sampleQuad(const WeightedPixels& source, const Quad& quad, float slack, Samples& samples);

/// Makes `known` 0 or 1, and gives `picture` the frame times `gain` where it is 0.
void fillUnknown(Plane& known, const Colour& frame, float gain, Colour& picture);

}  // namespace platematte
