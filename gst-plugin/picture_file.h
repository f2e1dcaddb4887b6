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

/// The MIME type of a file, judged by its content. Throws unless it is an ordinary, readable file.
std::string mimeTypeOf(const std::string& path);

/// What a PNG or WebP file says of its pixels, and their decoders pass over.
struct PictureMetadata {
  int orientation = 0;  ///< EXIF's number from 1 to 8, or 0 if there is none.
  std::string profile;  ///< A WebP's ICC profile.
};
PictureMetadata readMetadata(const std::string& path);

/// Reads PNG, JPEG, TIFF, BMP, WebP and more, by content and not by name, turned upright. The
/// result is rgba. GStreamer 1.22's own decoders refuse or garble several ordinary kinds of these.
Picture readPicture(const std::string& path);

/// Writes an rgb, rgba or rgba64 picture (of which alpha is dropped) as an 8-bit PNG. The file
/// is either whole or as it was.
void writePng(const Image& image, const std::string& path);

}  // namespace platematte::gst
