#include "watch/zones.h"

#include <algorithm>

namespace platematte::cli {

bool touches(const Object& object, int width, int height, const Polygon& zone) {
  const std::array<double, 2> low{static_cast<double>(object.x) / width,
                                  static_cast<double>(object.y) / height};
  const std::array<double, 2> high{static_cast<double>(object.x + object.width) / width,
                                   static_cast<double>(object.y + object.height) / height};
  const double x = (low[0] + high[0]) / 2;
  const double y = (low[1] + high[1]) / 2;
  bool holdsMiddle = false;
  for (std::size_t i = 0; i < zone.size(); ++i) {
    const auto& from = zone[i];
    const auto& to = zone[(i + 1) % zone.size()];
    // The stretch of this side that lies within the box, cut down one axis at a time.
    double enters = 0;
    double leaves = 1;
    for (int axis = 0; axis < 2; ++axis) {
      const double along = to[axis] != from[axis] ? to[axis] - from[axis] : 1e-12;
      const double a = (low[axis] - from[axis]) / along;
      const double b = (high[axis] - from[axis]) / along;
      enters = std::max(enters, std::min(a, b));
      leaves = std::min(leaves, std::max(a, b));
    }
    if (enters <= leaves) return true;
    if ((from[1] > y) != (to[1] > y) &&
        x < from[0] + (y - from[1]) / (to[1] - from[1]) * (to[0] - from[0]))
      holdsMiddle = !holdsMiddle;
  }
  return holdsMiddle;
}

}  // namespace platematte::cli
