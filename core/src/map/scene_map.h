#pragma once

#include <cstdint>
#include <map>

#include "map/pose.h"

namespace platematte {

/// The scene as a camera in one pose would see it, in the map's own light.
struct MapView {
  Colour colour;       ///< It is undefined where it is not known.
  Planes<2> variance;  ///< Of luma and of chroma.
  Plane known;         ///< 1 or 0.
};

/// What has been seen of a scene, in tiles of longitude and latitude at about the working size.
/// Longitudes do not wrap, so a second turn of the camera cannot meet the first at a seam.
class SceneMap {
 public:
  static constexpr int kTile = 32;

  struct Tile {
    /// Luma, the two chromas and 1, or zeros where nothing is known.
    std::array<Eigen::Array4f, std::size_t{kTile} * kTile> colours;
    /// The two variances, and the confidence, which is the number of sightings.
    std::array<Eigen::Array3f, std::size_t{kTile} * kTile> statistics;
    std::int64_t seen = 0;  ///< When it was last in view.
    bool whole = false;     ///< If so, all of it is known.
  };
  /// By row and column.
  using Tiles = std::map<std::pair<int, int>, Tile>;

  /// `radius` is the pixels in a radian. Past `mostPixels`, it forgets what was seen longest ago.
  SceneMap(double radius, std::int64_t mostPixels) : radius_(radius), mostPixels_(mostPixels) {}

  [[nodiscard]] double radius() const { return radius_; }
  [[nodiscard]] const Tiles& tiles() const { return tiles_; }

  /// The planes are like `model`. Its sides are multiples of kGroup.
  [[nodiscard]] MapView read(const Pose& pose, const Plane& model) const;
  /// Replaces what the view knows.
  void write(const Pose& pose, const MapView& view);
  /// Takes the places that are new from a picture, where `clear` is 1. With a `rate`, those that
  /// are known move towards it too.
  void learn(const Pose& pose, const Colour& picture, const Plane& clear, float rate);
  /// Sets one pixel of the map, for good.
  void set(Point pixel, const Eigen::Array4f& colour);

 private:
  template <class Change>
  void update(const Pose& pose, const Colour& picture, const Plane& clear, bool onlyNew,
              const Change& change);
  Tile& tileAt(std::pair<int, int> key);
  void forget();

  double radius_;
  std::int64_t mostPixels_;
  std::int64_t clock_ = 0;
  Tiles tiles_;
};

}  // namespace platematte
