#pragma once

#include <cmath>
#include <string>

#include "media/pipeline.h"
#include "platematte/image.h"

namespace platematte::cli {

/// The bytes of a "jpeg" or "png" file of an rgba picture, without its alpha.
std::string encodeOpaque(const Picture& picture, const char* type);

/// A JPEG, scaled down if need be to take no more than `most` bytes. Empty if no size will do.
std::string shrunkJpeg(const std::string& jpeg, std::size_t most);

/// A frame as rgba with square pixels, at most `width` wide.
Picture asDisplayed(const Sample& frame, double width = HUGE_VAL);

}  // namespace platematte::cli
