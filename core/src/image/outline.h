#pragma once

#include "image/blobs.h"

namespace platematte {

/// Calls body(x, y, out) for each side of a blob's pixel beyond which `plane` is at most `level`.
/// `out` is the step across that side. The picture's border is no outline.
template <class Body>
void forOutline(const Blob& blob, const Plane& plane, float level, const Body& body) {
  const auto look = [&](int x, int y, Point out) {
    if (plane.rect().holds(x + out.x, y + out.y) && plane(x + out.x, y + out.y) <= level)
      body(x, y, out);
  };
  for (const Rect& run : blob.runs) {
    look(run.left, run.top, {-1, 0});
    look(run.right - 1, run.top, {1, 0});
    for (int x = run.left; x < run.right; ++x) {
      look(x, run.top, {0, -1});
      look(x, run.top, {0, 1});
    }
  }
}

using Step3 = std::array<float, 3>;

/// The change of colour across an outline, `beyond` pixels further out. It spans three pixels,
/// as an outline may be a pixel off either way.
inline Step3 stepAcross(const Colour& picture, int x, int y, Point out, int beyond = 0) {
  const auto at = [&](const Plane& plane, int steps) {
    return plane(std::clamp(x + steps * out.x, 0, plane.width() - 1),
                 std::clamp(y + steps * out.y, 0, plane.height() - 1));
  };
  Step3 step{};
  for (int c = 0; c < 3; ++c) step[c] = at(picture[c], beyond - 1) - at(picture[c], beyond + 2);
  return step;
}

inline float heightOf(const Step3& step) {
  return std::sqrt(step[0] * step[0] + step[1] * step[1] + step[2] * step[2]);
}

}  // namespace platematte
