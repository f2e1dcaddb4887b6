// One decoder for each library. They throw FileError, or Error for a size past the limits.
#pragma once

#include <csetjmp>
#include <span>
#include <string_view>

#include "orientation.h"
#include "picture_file.h"

namespace platematte::decoders {

using Bytes = std::span<const std::uint8_t>;

/// A picture as it is stored, which may not be upright.
struct Decoded {
  PictureFile file;
  Orientation orientation;
};

/// With `deep`, 16 bits are kept.
Decoded decodePng(Bytes bytes, bool deep);
Decoded decodeJpeg(Bytes bytes);
Decoded decodeWebp(Bytes bytes);
/// For every other MIME type.
Decoded decodeWithPixbuf(Bytes bytes, const std::string& type);

inline constexpr std::string_view kExifPrefix("Exif\0\0", 6);
Orientation exifOrientation(Bytes exif);

/// PNG and JPEG mean densities by these two numbers, but FFmpeg writes a pixel's sides there.
inline double aspectOf(double width, double height) {
  return width > 0 && height > 0 ? width / height : 1;
}

/// Where each row begins.
inline std::vector<std::uint8_t*> rowsOf(Picture& picture) {
  const MutableImage image = picture.mutableImage();
  std::vector<std::uint8_t*> rows(image.format.height);
  for (std::size_t y = 0; y < rows.size(); ++y) rows[y] = image.planes[0] + y * image.strides[0];
  return rows;
}

[[noreturn]] inline void throwUnsupported(const std::string& type) {
  throw FileError("its format, " + type +
                  ", is not supported: it is not a PNG, JPEG, TIFF, BMP or WebP picture");
}

[[noreturn]] inline void throwDamaged(const std::string& cause) {
  throw FileError("the picture is cut short or damaged (" + cause + ")");
}

/// libpng and libjpeg leave by longjmp when they fail. This turns that into a FileError.
struct JumpGuard {
  /// A jump skips destructors, so `calls` must own nothing that has one.
  template <class Calls>
  void run(const Calls& calls) {
    if (setjmp(target) != 0) throwDamaged(cause.data());
    calls();
  }

  std::jmp_buf target{};
  std::array<char, 256> cause{};
};

}  // namespace platematte::decoders
