#pragma once

#include "media/colours.h"

namespace platematte::cli {

enum class Channels { grey = 1, colour = 3, colourAndAlpha = 4 };

struct StillOptions {
  Channels channels = Channels::colour;  ///< Grey is the picture's green.
  Colours colours;
  bool isMatte = false;  ///< Its codes are levels of alpha, to which no curve applies.
  bool compressed = true;
};

/// Writes an rgba or rgba64 picture as TIFF or OpenEXR if the extension says so, or else as PNG.
/// PNG and TIFF keep the codes and an ICC profile. OpenEXR holds half floats of linear light with
/// BT.709's primaries, premultiplied by alpha.
void writeStill(const Image& image, const StillOptions& options, const std::string& path);

}  // namespace platematte::cli
