#pragma once

#include "objects/shapes.h"

namespace platematte {

/// The colours of a shape, with its upper and lower halves kept apart, as a shirt and trousers are.
class ColourHistogram {
 public:
  ColourHistogram() = default;
  ColourHistogram(const Blob& shape, const Colour& frame);

  /// The Bhattacharyya coefficient: 1 for the same colours, and 0 for none in common.
  [[nodiscard]] double similarity(const ColourHistogram& other) const;
  /// Moves this `share` of the way to `other`. An empty histogram moves all the way.
  void blend(const ColourHistogram& other, double share);
  [[nodiscard]] bool empty() const { return bins_.empty(); }

 private:
  std::vector<float> bins_;  // They sum to 1.
};

/// The share of a shape's pixels whose colour the plate has within `reach` pixels. It is near 1 for
/// a part of the scene that has only shifted, such as a branch in the wind.
double displacedShare(const Blob& shape, const Colour& frame, const Colour& plate,
                      const Rect& picture, int reach);

}  // namespace platematte
