#pragma once

#include "media/pipeline.h"

namespace platematte::cli {

/// A frame with alpha as a JPEG with square pixels, at most `width` wide. With `matte`, the subject
/// is tinted.
std::string previewJpeg(const Sample& frame, int width, bool matte);

/// An element's plate as a PNG, or nothing if it has none yet.
std::string platePng(GstElement* element);

}  // namespace platematte::cli
