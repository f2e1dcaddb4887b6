#include "map/panorama.h"

#include <Eigen/LU>
#include <numbers>

#include "map/moving_plate.h"
#include "options/text.h"

namespace platematte {
namespace {

constexpr double kVersion = 1;
/// A larger panorama is shrunk further than the frames are.
constexpr double kMostPixels = 8e6;

int factorFor(double wanted) {
  int best = 1;
  for (const int factor : {2, 3, 4, 6, 8, 12, 16}) {
    if (factor <= 1.15 * wanted) best = factor;
  }
  return best;
}

/// 1 where all of a block of the picture is known.
Plane shrinkAlpha(const Raster& picture, int factor, Size size, PlanePool& pool) {
  const Layout& layout = picture.coding.layout;
  if (!layout.alpha) return Plane(pool, size).filled(1);
  Raster grey = picture;
  grey.coding = {{Layout::Model::grey, {*layout.alpha}, {1, 1}, layout.depth}, {}, {}};
  grey.coding.decode[0][0] = 1 / layout.largestCode();
  return std::move(shrink(grey, factor, size, pool)[0]);
}

}  // namespace

PanoramaGeometry::PanoramaGeometry(std::string_view text) {
  const auto numbers = parseConstants(text);
  if (!numbers) throw Error("the panorama's geometry is not a list of NAME=NUMBER");
  const auto number = [&](const std::string& name) {
    const auto found = numbers->find(name);
    if (found == numbers->end() || !(std::abs(found->second) < 1e7))
      throw Error("the panorama's geometry has no usable " + name);
    return found->second;
  };
  if (number("version") != kVersion) {
    throw Error("the panorama is of version " + formatNumber(number("version")) +
                ", and this release reads version " + formatNumber(kVersion));
  }
  radius = number("radius");
  origin = {number("x"), number("y")};
  for (std::size_t i = 0; i < view.size(); ++i) view[i] = number("view" + std::to_string(i));
  const Homography rays = Eigen::Map<const Homography>(view.data());
  if (radius < 1 || !(rays.determinant() > 1e-6 * std::pow(rays.norm(), 3)))
    throw Error("the panorama's geometry describes no camera");
}

std::shared_ptr<MovingPlate> loadPanorama(const Raster& picture, const PanoramaGeometry& geometry,
                                          const Scale& scale, double pixelAspect) {
  const double unit = 1.0 * scale.factor / scale.full.width;
  const Affine toWidths{unit,
                        0,
                        -0.5,  //
                        0,
                        unit / pixelAspect,
                        -0.5 * scale.full.height / scale.full.width / pixelAspect};
  const Pose ahead = Pose::ahead(scale.picture(), 1);
  const Pose first =
      ahead.after(ahead.places * Eigen::Map<const Homography>(geometry.view.data()).transpose() *
                  homographyOf(toWidths));
  const int factor = std::max(factorFor(geometry.radius * first.pitch().y),
                              factorFor(2 * std::sqrt(picture.size.area() / kMostPixels) - 1));
  const Scale shrunk{picture.size, factor};
  // The planes are large and needed once, so they do not stay in the stream's pool.
  PlanePool scratch;
  const Colour colour = shrink(picture, factor, shrunk.working(), scratch);
  const Plane alpha = shrinkAlpha(picture, factor, shrunk.working(), scratch);

  // The map's origin is at a whole pixel, and the camera is turned by the rest.
  const double radius = geometry.radius / factor;
  const Position origin{geometry.origin.x / factor, geometry.origin.y / factor};
  const Point whole{static_cast<int>(std::lround(origin.x)),
                    static_cast<int>(std::lround(origin.y))};
  const Size size = shrunk.picture();
  const bool closed = std::abs(2 * std::numbers::pi * geometry.radius - picture.size.width) < 1;
  // The ends of a full turn are repeated, so that no view has to wrap.
  const int overlap = closed ? size.width / 5 : 0;
  SceneMap map(radius, MovingPlate::mostPixels(scale.picture()));
  for (int y = 0; y < size.height; ++y) {
    for (int x = -overlap; x < size.width + overlap; ++x) {
      const int from = (x + size.width) % size.width;
      if (alpha(from, y) < 0.99F) continue;
      map.set({x - whole.x, y - whole.y},
              {colour[0](from, y), colour[1](from, y), colour[2](from, y), 1});
    }
  }
  const double middle = (size.width / 2.0 - whole.x) / radius;
  Position start = first.angles(first.middle());
  start.x = middle + std::remainder(start.x - middle, 2 * std::numbers::pi);
  return std::make_shared<MovingPlate>(std::move(map), first.facing(start),
                                       closed ? std::optional(middle) : std::nullopt);
}

}  // namespace platematte
