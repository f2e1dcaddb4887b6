#pragma once

// Pictures with up to 16 bits and alpha, for which GStreamer 1.22 has no encoder.

#include <string>

#include "platematte/image.h"

namespace platematte::cli {

/// As rgba64 from a 16-bit PNG or TIFF, and as rgba from any other picture.
Picture readStill(const std::string& path);

enum class Channels { grey = 1, colour = 3, colourAndAlpha = 4 };

/// Writes an rgba or rgba64 picture as TIFF if the extension says so, or else as PNG. Grey is its
/// green.
void writeStill(const Image& image, Channels channels, const std::string& path);

}  // namespace platematte::cli
