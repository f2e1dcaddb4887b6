#pragma once

#include "media/colours.h"
#include "media/pipeline.h"

namespace platematte::cli {

/// Whether a file's content is one picture. Throws unless it is an ordinary, readable file.
bool isStill(const std::string& path);

/// An upright picture with up to 16 bits, and what its codes mean.
struct TaggedFrame {
  Sample frame;
  Colours colours;
  std::string geometry;  ///< Empty unless it is a panorama.
};

TaggedFrame readStill(const std::string& path);

}  // namespace platematte::cli
