#pragma once

#include <vector>

#include "support/plane.h"

namespace platematte {

/// An 8-connected set of pixels.
struct Blob {
  std::vector<Rect> runs;  ///< Each is one row high.
  Rect box;
  int area = 0;

  template <class Body>
  void forEachPixel(const Body& body) const {
    for (const Rect& run : runs) {
      for (int x = run.left; x < run.right; ++x) body(x, run.top);
    }
  }
};

/// The blobs above `level` within `rect`, in reading order. OpenCV would label them on threads
/// of its own, which a library has no way to limit.
std::vector<Blob> findBlobs(const Plane& plane, float level, const Rect& rect);

}  // namespace platematte
