#include "picture_file.h"

#include <gio/gio.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <fstream>

#include "decoders.h"

namespace platematte {
namespace {

/// More than an uncompressed 16-bit picture at the size limit.
constexpr std::uintmax_t kLargestFile = std::uintmax_t{8} * kMaxPixels + (1 << 24);

/// The whole file, or else its first `most` bytes.
std::vector<std::uint8_t> readBytes(const std::string& path, std::uintmax_t most = UINTMAX_MAX) {
  namespace fs = std::filesystem;
  std::error_code failure;
  const fs::file_status status = fs::status(path, failure);
  if (failure) throw FileError(failure.message());
  if (fs::is_directory(status)) throw FileError("it is a folder");
  // Opening a pipe would wait for ever.
  if (!fs::is_regular_file(status)) throw FileError("it is not an ordinary file");
  const std::uintmax_t size = std::min(fs::file_size(path, failure), most);
  if (size == 0) throw FileError("the file is empty");
  if (size > kLargestFile) throw FileError("the file is larger than any picture within the limits");
  std::vector<std::uint8_t> bytes(size, 0);
  if (!std::ifstream(path, std::ios::binary).read(reinterpret_cast<char*>(bytes.data()), size))
    throw FileError(g_strerror(errno));
  return bytes;
}

decoders::Decoded decode(const std::string& path, bool deep) try {
  const std::string type = mimeTypeOf(path);
  refuseRawPhotograph(path);
  if (type == "image/png") return decoders::decodePng(readBytes(path), deep);
  if (type == "image/jpeg") return decoders::decodeJpeg(readBytes(path));
  if (type == "image/webp") return decoders::decodeWebp(readBytes(path));
  if (!type.starts_with("image/")) decoders::throwUnsupported(type);
  return decoders::decodeWithPixbuf(readBytes(path), type);
} catch (const Error& error) {
  throw FileError(error.what());
}

PictureFile upright(decoders::Decoded decoded) {
  if (!decoded.orientation.turns()) return std::move(decoded.file);
  const auto [transposed, flipX, flipY] = decoded.orientation;
  const Image from = decoded.file.picture.image();
  const int width = transposed ? from.format.height : from.format.width;
  const int height = transposed ? from.format.width : from.format.height;
  const std::ptrdiff_t bytes = from.format.pixels == PixelFormat::rgba64 ? 8 : 4;
  const std::ptrdiff_t stepX = transposed ? from.strides[0] : bytes;
  const std::ptrdiff_t stepY = transposed ? bytes : from.strides[0];
  Picture turned({from.format.pixels, width, height});
  const MutableImage to = turned.mutableImage();
  for (int y = 0; y < height; ++y) {
    const std::uint8_t* line = from.planes[0] + (flipY ? height - 1 - y : y) * stepY;
    std::uint8_t* pixel = to.planes[0] + y * to.strides[0];
    for (int x = 0; x < width; ++x)
      pixel = std::copy_n(line + (flipX ? width - 1 - x : x) * stepX, bytes, pixel);
  }
  const double aspect = decoded.file.pixelAspect;
  return {std::move(turned), std::move(decoded.file.profile), transposed ? 1 / aspect : aspect};
}

}  // namespace

std::string mimeTypeOf(const std::string& path) {
  const std::vector head = readBytes(path, 4096);
  const g_autofree gchar* type = g_content_type_guess(nullptr, head.data(), head.size(), nullptr);
  return g_content_type_is_a(type, "image/png") != FALSE ? "image/png" : type;
}

Picture readPicture(const std::string& path) { return upright(decode(path, false)).picture; }

PictureFile readPictureFile(const std::string& path, bool deep) {
  return upright(decode(path, deep));
}

}  // namespace platematte
