#pragma once

#include <stdexcept>
#include <string>

#include "platematte/image.h"

namespace platematte::gst {

/// Its message gives the cause, and leaves the file's name to the caller.
class FileError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Reads PNG, JPEG, TIFF, BMP, WebP and more, by content and not by name, turned upright. The
/// result is rgba. GStreamer 1.22's own decoders refuse or garble several ordinary kinds of these.
Picture readPicture(const std::string& path);

/// Whether the file begins like a picture that readPicture() knows.
bool looksLikePicture(const std::string& path);

/// Writes an rgb, rgba or rgba64 picture (of which alpha is dropped) as an 8-bit PNG. The file
/// is either whole or as it was.
void writePng(const Image& image, const std::string& path);

}  // namespace platematte::gst
