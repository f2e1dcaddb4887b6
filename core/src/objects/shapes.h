#pragma once

#include "image/blobs.h"

namespace platematte {

/// The most shapes that one frame gives. The largest are kept.
inline constexpr std::size_t kMostShapes = 256;

inline int longerSide(const Rect& box) { return std::max(box.width(), box.height()); }

inline Position centreOf(const Rect& box) {
  return {(box.left + box.right) / 2.0, (box.top + box.bottom) / 2.0};
}

inline int sharedArea(const Rect& a, const Rect& b) {
  const Rect both = a.within(b);
  return both.empty() ? 0 : both.size().area();
}

/// The things in a matte within `bounds`, largest first. Each is a blob with the pieces that lie
/// close to it, and has at least `leastArea` pixels.
std::vector<Blob> findShapes(const Plane& matte, const Rect& bounds, double leastArea);

/// Calls body(x, y) for about `count` of a shape's pixels, spread evenly over it.
template <class Body>
void samplePixels(const Blob& shape, int count, const Body& body) {
  // An odd step seldom divides the width, so the samples do not line up in columns.
  const int step = (shape.area / count) | 1;
  int offset = step / 2;
  for (const Rect& run : shape.runs) {
    for (; offset < run.width(); offset += step) body(run.left + offset, run.top);
    offset -= run.width();
  }
}

}  // namespace platematte
