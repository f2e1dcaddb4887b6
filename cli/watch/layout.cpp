#include "watch/layout.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace platematte::cli {
namespace {

/// Feet count as on a line when they are nearer than this share of the picture, plus this share of
/// the object's height. So someone who stands on it does not cross it with every sway.
constexpr double kLineMargin = 0.005;
constexpr double kLineMarginPerHeight = 0.05;

/// Positive if the point is to the right of the way from `from` to `to`, with y pointing down.
double sideOf(const Corner& from, const Corner& to, const Corner& point) {
  return (to[0] - from[0]) * (point[1] - from[1]) - (to[1] - from[1]) * (point[0] - from[0]);
}

bool touches(const Polygon& zone, const Bounds& bounds) {
  for (std::size_t i = 0; i < zone.size(); ++i) {
    const Corner& from = zone[i];
    const Corner& to = zone[(i + 1) % zone.size()];
    // The stretch of this side that lies within the box is cut down one axis at a time.
    double enters = 0;
    double leaves = 1;
    for (int axis = 0; axis < 2; ++axis) {
      const double along = to[axis] != from[axis] ? to[axis] - from[axis] : 1e-12;
      const double a = (bounds.low[axis] - from[axis]) / along;
      const double b = (bounds.high[axis] - from[axis]) / along;
      enters = std::max(enters, std::min(a, b));
      leaves = std::min(leaves, std::max(a, b));
    }
    if (enters <= leaves) return true;
  }
  // No side meets the box, so it is all inside or all outside.
  return contains(zone, bounds.feet);
}

}  // namespace

Bounds::Bounds(const Object& object, int width, int height)
    : feet{(object.x + object.width / 2.0) / width, (object.y + object.height - 0.5) / height},
      low{static_cast<double>(object.x) / width, static_cast<double>(object.y) / height},
      high{static_cast<double>(object.x + object.width) / width,
           static_cast<double>(object.y + object.height) / height} {}

bool contains(const Polygon& polygon, const Corner& point) {
  const auto [x, y] = point;
  bool inside = false;
  for (std::size_t i = 0; i < polygon.size(); ++i) {
    const Corner& from = polygon[i];
    const Corner& to = polygon[(i + 1) % polygon.size()];
    if ((from[1] > y) != (to[1] > y) &&
        x < from[0] + (y - from[1]) / (to[1] - from[1]) * (to[0] - from[0]))
      inside = !inside;
  }
  return inside;
}

std::set<std::string> Layout::zonesOf(const Bounds& bounds) const {
  std::set<std::string> names;
  for (const auto& [name, zone] : zones) {
    if (zoneTest == ZoneTest::feet ? contains(zone, bounds.feet) : touches(zone, bounds))
      names.insert(name);
  }
  return names;
}

bool Layout::admits(const std::set<std::string>& present) const {
  return requiredZones.empty() ||
         std::any_of(present.begin(), present.end(),
                     [&](const std::string& name) { return requiredZones.contains(name); });
}

std::optional<Direction> CrossingDetector::update(const Line& line, const Bounds& bounds) {
  const auto& [start, end] = line;
  const Corner& now = bounds.feet;
  const double side = sideOf(start, end, now);
  const double margin = kLineMargin + kLineMarginPerHeight * (bounds.high[1] - bounds.low[1]);
  if (std::abs(side) < margin * std::hypot(end[0] - start[0], end[1] - start[1]))
    return std::nullopt;
  const std::optional<Corner> before = std::exchange(clearAt_, now);
  if (!before || sideOf(start, end, *before) * side > 0) return std::nullopt;
  const bool roundAnEnd = sideOf(*before, now, start) * sideOf(*before, now, end) > 0;
  if (roundAnEnd) return std::nullopt;
  return side > 0 ? Direction::in : Direction::out;
}

}  // namespace platematte::cli
