#include <string>

#include "image/layout.h"

namespace platematte {
namespace {

/// Lays the planes out one after another, without padding.
template <class Byte>
BasicImage<Byte> describe(const VideoFormat& format, Byte* bytes) {
  BasicImage<Byte> image{format};
  const Layout layout = layoutOf(format.pixels);
  for (int plane = 0; plane < 4; ++plane) {
    const Size size = layout.planeBytes(plane, {format.width, format.height});
    if (size.width == 0) break;
    image.planes[plane] = bytes;
    image.strides[plane] = size.width;
    bytes += image.strides[plane] * size.height;
  }
  return image;
}

}  // namespace

void checkPictureSize(std::int64_t width, std::int64_t height) {
  const std::string size = std::to_string(width) + "x" + std::to_string(height);
  if (width < 1 || height < 1) throw Error("a picture of " + size + " has no pixels");
  if (width > kMaxSide || height > kMaxSide || width * height > kMaxPixels) {
    throw Error(size + " is past the limit of " + std::to_string(kMaxSide) + " pixels a side and " +
                std::to_string(kMaxPixels) + " in all");
  }
}

Picture::Picture(const VideoFormat& format) : format_(format) {
  checkPictureSize(format.width, format.height);
  std::size_t total = 0;
  for (int plane = 0; plane < 4; ++plane) {
    const Size size = layoutOf(format.pixels).planeBytes(plane, {format.width, format.height});
    total += static_cast<std::size_t>(size.width) * size.height;
  }
  bytes_.resize(total);
}

Image Picture::image() const { return describe(format_, bytes_.data()); }

MutableImage Picture::mutableImage() { return describe(format_, bytes_.data()); }

}  // namespace platematte
