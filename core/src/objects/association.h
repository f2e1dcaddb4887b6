#pragma once

#include <span>

#include "objects/clutter.h"
#include "objects/track.h"

namespace platematte {

inline constexpr int kUnmatched = -1;

/// One frame's shapes. Their colours are measured when they are first asked for.
class Detections {
 public:
  Detections(std::vector<Blob> shapes, const Colour& frame)
      : shapes_(std::move(shapes)), frame_(frame), colours_(shapes_.size()) {}

  [[nodiscard]] const std::vector<Blob>& shapes() const { return shapes_; }
  const ColourHistogram& coloursOf(int shape);

 private:
  std::vector<Blob> shapes_;
  const Colour& frame_;
  std::vector<ColourHistogram> colours_;
};

/// Gives each track the index of the shape that continues it, by motion and colour, or kUnmatched.
/// No shape is given twice, and objects choose before candidates.
std::vector<int> associate(std::span<const Track> tracks, Detections& detections,
                           const ClutterMap& clutter, double seconds);

}  // namespace platematte
