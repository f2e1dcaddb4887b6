#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "platematte/error.h"

namespace platematte {

/// Frames, plates and masks may have this many pixels a side, and this many in all.
inline constexpr int kMaxSide = 16384;
inline constexpr std::int64_t kMaxPixels = std::int64_t{1} << 27;

/// Packed formats are named in byte order. Samples of more than 8 bits are little-endian words.
/// All can be read. Those marked "out" can be written, and with Options::over so can i420, y444,
/// i420_10, y444_10, rgbx and bgrx.
enum class PixelFormat {
  i420,
  yv12,
  nv12,
  yuy2,
  uyvy,
  y42b,
  y444,
  gray8,
  rgb,
  bgr,
  rgbx,
  bgrx,
  xrgb,
  xbgr,
  abgr,
  i420_10,
  i422_10,
  y444_10,
  p010,
  rgba64,   ///< out
  bgra,     ///< out
  rgba,     ///< out
  argb,     ///< out
  ayuv,     ///< out
  a420,     ///< out; planes Y, U, V, A
  a444_10,  ///< out; planes Y, U, V, A
};

/// How YUV relates to RGB. RGB formats ignore it.
enum class Matrix { bt601, bt709, bt2020, smpte240m, fcc };

/// `automatic` is full for RGB and grey, and limited for YUV.
enum class Range { automatic, limited, full };

struct VideoFormat {
  PixelFormat pixels = PixelFormat::bgrx;
  int width = 0;
  int height = 0;
  Matrix matrix = Matrix::bt709;
  Range range = Range::automatic;
  double pixelAspect = 1;  ///< A pixel's width over its height.

  bool operator==(const VideoFormat&) const = default;
};

/// Borrowed pixels. Strides are in bytes, and are negative for a picture stored bottom-up.
template <class Byte>
struct BasicImage {
  VideoFormat format;
  std::array<Byte*, 4> planes{};
  std::array<std::ptrdiff_t, 4> strides{};
};
using Image = BasicImage<const std::uint8_t>;
using MutableImage = BasicImage<std::uint8_t>;

/// Owned pixels, zero at first.
class PLATEMATTE_API Picture {
 public:
  /// Throws Error if the size is past the limits.
  explicit Picture(const VideoFormat& format);

  [[nodiscard]] Image image() const;
  [[nodiscard]] MutableImage mutableImage();

 private:
  VideoFormat format_;
  std::vector<std::uint8_t> bytes_;
};

/// Throws Error if a picture of this size is empty or past the limits.
PLATEMATTE_API void checkPictureSize(std::int64_t width, std::int64_t height);

}  // namespace platematte
