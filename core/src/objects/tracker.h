#pragma once

#include "plate/repair.h"
#include "platematte/options.h"

namespace platematte {

/// Follows the separate things in the matte from frame to frame.
class Tracker {
 public:
  explicit Tracker(const Scale& scale) : scale_(scale) {}

  /// `matte` is at the working size and zero outside `bounds`, which may be empty. Unless
  /// `mayStart`, only objects that are already known are followed.
  std::vector<Object> update(const Plane& matte, const Rect& bounds, double seconds, bool mayStart,
                             const Options& options);

  /// Ids are not used again.
  void forget() { tracks_.clear(); }

 private:
  /// Blobs that lie close together, in working pixels.
  struct Shape {
    Rect box;
    int area = 0;
  };

  struct Track {
    std::uint64_t id = 0;  // 0 until it has lasted long enough
    Shape shape;
    Position velocity;  // in pixels a second
    Rect restingBox;
    double age = 0;
    double still = 0;
    double hidden = 0;

    [[nodiscard]] Rect expected(double seconds) const;
    void see(const Shape& now, double seconds);
  };

  [[nodiscard]] std::vector<Shape> shapesOf(const Plane& matte, const Rect& bounds,
                                            double leastArea) const;
  /// Gives each track the index of its shape, or −1.
  [[nodiscard]] std::vector<int> match(const std::vector<Shape>& shapes, double seconds) const;
  [[nodiscard]] bool isPieceOfKnownObject(const Shape& shape) const;
  [[nodiscard]] Object describe(const Track& track) const;

  Scale scale_;
  std::vector<Track> tracks_;  // oldest first
  std::uint64_t nextId_ = 1;
};

}  // namespace platematte
