#pragma once

#include <opencv2/core.hpp>

#include "platematte/image.h"

namespace platematte::cli {

/// An rgba picture's own pixels, for OpenCV.
inline cv::Mat4b matOf(Picture& picture) {
  const MutableImage image = picture.mutableImage();
  return {image.format.height, image.format.width, reinterpret_cast<cv::Vec4b*>(image.planes[0])};
}

}  // namespace platematte::cli
