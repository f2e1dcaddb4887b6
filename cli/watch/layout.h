#pragma once

#include <array>
#include <map>
#include <optional>
#include <set>
#include <string>

#include "platematte/summary.h"

namespace platematte::cli {

/// A place in the picture, as shares of its width and height.
using Corner = std::array<double, 2>;
using Polygon = std::vector<Corner>;
using Line = std::array<Corner, 2>;

/// An object's box, as shares of the picture.
struct Bounds {
  Bounds(const Object& object, int width, int height);

  /// Where the object stands: the middle of the box's lowest row of pixels.
  Corner feet;
  Corner low;
  Corner high;
};

/// What must be in a zone: any part of an object's box, or the place where it stands.
enum class ZoneTest { box, feet };

/// What the user has drawn on a camera's picture, by name.
struct Layout {
  /// The zones that an object is in.
  [[nodiscard]] std::set<std::string> zonesOf(const Bounds& bounds) const;
  /// Whether an object in these zones is worth an event.
  [[nodiscard]] bool admits(const std::set<std::string>& present) const;
  bool operator==(const Layout&) const = default;

  std::map<std::string, Polygon> zones;
  std::map<std::string, Polygon> masks;  ///< Nothing is seen in these.
  std::map<std::string, Line> lines;
  std::set<std::string> requiredZones;
  ZoneTest zoneTest = ZoneTest::box;
};

bool contains(const Polygon& polygon, const Corner& point);

/// `in` is from left to right, for someone who looks along a line from its first end.
enum class Direction { in, out };

struct CrossingCounts {
  std::uint64_t in = 0;
  std::uint64_t out = 0;

  void add(Direction direction) { ++(direction == Direction::in ? in : out); }
};

/// Follows one object's feet about one line.
class CrossingDetector {
 public:
  /// The direction, if the object has just got clear of the line on its other side.
  std::optional<Direction> update(const Line& line, const Bounds& bounds);

 private:
  std::optional<Corner> clearAt_;  // The last place at which it was clear of the line.
};

}  // namespace platematte::cli
