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

/// Whether a shape is only the plate in another light, as under a headlight's beam. The ratio of
/// frame to plate then changes slowly everywhere, while a thing's outline is a step in it.
bool isPoolOfLight(const Blob& shape, const Colour& frame, const Colour& plate,
                   const Rect& picture);

/// Whether nearly all of a shape is far brighter than the plate, as what is close to a camera's own
/// lamp is.
bool glares(const Blob& shape, const Colour& frame, const Colour& plate);

/// Whether a shape is long, and thin all over.
bool isThread(const Blob& shape, const Rect& picture);

}  // namespace platematte
