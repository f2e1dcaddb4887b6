// Picture files, for every shell of the library. Nothing here needs GStreamer, or is under the GPL.
#pragma once

#include <stdexcept>
#include <string>

#include "platematte/image.h"

namespace platematte {

/// Its message gives the cause, and leaves the file's name to the caller.
class FileError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The MIME type of a file, judged by its content. Throws unless it is an ordinary, readable file.
std::string mimeTypeOf(const std::string& path);

/// Throws a FileError for a camera's raw file, of which a decoder would see only the preview.
void refuseRawPhotograph(const std::string& path);

/// Reads PNG, JPEG, TIFF, BMP, WebP and more, by content and not by name, turned upright. The
/// result is rgba. A file that is cut short, or past the library's limits, is refused.
Picture readPicture(const std::string& path);

/// A picture with what its file says about it.
struct PictureFile {
  Picture picture;
  std::string profile;     ///< The ICC profile of a PNG, JPEG or WebP, if it has one.
  double pixelAspect = 1;  ///< A pixel's width over its height, if a PNG or JPEG states it.
  std::string geometry;    ///< Empty unless it is a panorama: see OptionSet::setPanorama().
};

/// Reads as readPicture does, but with `deep` a 16-bit PNG gives rgba64.
PictureFile readPictureFile(const std::string& path, bool deep = true);

/// The keyword of the PNG text chunk that holds a panorama's geometry.
inline constexpr const char* kPanoramaChunk = "platematte-panorama";

/// Writes an rgb, rgba or rgba64 picture (of which alpha is dropped) as an 8-bit PNG. The file
/// is either whole or as it was. A geometry makes it a panorama.
void writePng(const Image& image, const std::string& path, const std::string& geometry = {},
              const std::string& profile = {});

}  // namespace platematte
