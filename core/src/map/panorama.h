// A panorama is a picture in longitude and latitude, clear where nothing was seen, and a line of
// text that says how it lies. docs/plates.md has the format.
#pragma once

#include <string_view>

#include "image/raster.h"
#include "support/scale.h"

namespace platematte {

struct PanoramaGeometry {
  /// Throws an Error that says what is wrong with the text.
  explicit PanoramaGeometry(std::string_view text);

  double radius = 0;  ///< The pixels in a radian.
  Position origin;    ///< Where longitude and latitude are 0.
  /// The rows of the matrix from a frame's places to rays, as the camera first looks. Places are
  /// counted from the frame's middle, in widths of the frame.
  std::array<double, 9> view{};
};

class MovingPlate;

/// Makes a map of the panorama, for frames of this scale and pixel shape.
std::shared_ptr<MovingPlate> loadPanorama(const Raster& picture, const PanoramaGeometry& geometry,
                                          const Scale& scale, double pixelAspect);

}  // namespace platematte
