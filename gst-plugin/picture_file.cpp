#include "picture_file.h"

#include <gdk-pixbuf/gdk-pixbuf.h>
#include <webp/decode.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "handles.h"
#include "picture_end.h"

namespace platematte::gst {
namespace {

/// More than an uncompressed 16-bit picture at the size limit.
constexpr std::uintmax_t kLargestFile = std::uintmax_t{8} * kMaxPixels + (1 << 24);
constexpr std::size_t kChunk = 1 << 16;

using Bytes = std::vector<std::uint8_t>;

std::ifstream openRegular(const std::string& path) {
  namespace fs = std::filesystem;
  std::error_code failure;
  const fs::file_status status = fs::status(path, failure);
  if (failure) throw FileError(failure.message());
  if (fs::is_directory(status)) throw FileError("it is a folder");
  // Opening a pipe would wait for ever.
  if (!fs::is_regular_file(status)) throw FileError("it is not an ordinary file");
  const std::uintmax_t size = fs::file_size(path, failure);
  if (size == 0) throw FileError("the file is empty");
  if (size > kLargestFile) throw FileError("the file is larger than any picture within the limits");
  std::ifstream file(path, std::ios::binary);
  if (!file) throw FileError(g_strerror(errno));
  return file;
}

Bytes readChunk(std::ifstream& file) {
  Bytes bytes(kChunk);
  file.read(reinterpret_cast<char*>(bytes.data()), kChunk);
  if (file.bad()) throw FileError(g_strerror(errno));
  bytes.resize(file.gcount());
  return bytes;
}

bool has(const Bytes& bytes, std::size_t place, std::string_view mark) {
  return bytes.size() >= place + mark.size() &&
         std::memcmp(&bytes[place], mark.data(), mark.size()) == 0;
}

bool isWebp(const Bytes& head) { return has(head, 0, "RIFF") && has(head, 8, "WEBP"); }

void checkDeclaredSize(int width, int height) {
  try {
    checkPictureSize(width, height);
  } catch (const Error& error) {
    throw FileError(error.what());
  }
}

Picture decodeWebp(Bytes bytes, std::ifstream& file) {
  bytes.insert(bytes.end(), std::istreambuf_iterator<char>(file), {});
  VideoFormat format{PixelFormat::rgba};
  if (WebPGetInfo(bytes.data(), bytes.size(), &format.width, &format.height) == 0)
    throw FileError("the WebP header is damaged");
  checkDeclaredSize(format.width, format.height);
  Picture picture(format);
  const MutableImage image = picture.mutableImage();
  if (WebPDecodeRGBAInto(bytes.data(), bytes.size(), image.planes[0],
                         image.strides[0] * format.height,
                         static_cast<int>(image.strides[0])) == nullptr) {
    throw FileError("the WebP picture is cut short, damaged or animated");
  }
  return picture;
}

struct Declared {
  int width = 1;
  int height = 1;
};

void onSizeKnown(GdkPixbufLoader* loader, int width, int height, Declared* declared) {
  *declared = {width, height};
  // A size of zero stops the loader before it allocates.
  if (width > kMaxSide || height > kMaxSide || std::int64_t{width} * height > kMaxPixels)
    gdk_pixbuf_loader_set_size(loader, 0, 0);
}

Handle<GdkPixbuf> decodeOther(Bytes chunk, std::ifstream& file) {
  PictureEnd end;
  Declared declared;
  const Handle<GdkPixbufLoader> loader(gdk_pixbuf_loader_new());
  g_signal_connect(loader.get(), "size-prepared", G_CALLBACK(onSizeKnown), &declared);
  ErrorSlot error;
  try {
    while (!chunk.empty() && gdk_pixbuf_loader_write(loader.get(), chunk.data(), chunk.size(),
                                                     error.out()) != FALSE) {
      end.scan(chunk);
      chunk = readChunk(file);
    }
  } catch (...) {
    gdk_pixbuf_loader_close(loader.get(), nullptr);
    throw;
  }
  gdk_pixbuf_loader_close(loader.get(), error.out());
  checkDeclaredSize(declared.width, declared.height);
  if (g_error_matches(error.get(), GDK_PIXBUF_ERROR, GDK_PIXBUF_ERROR_UNKNOWN_TYPE) != FALSE) {
    throw FileError("it is not a PNG, JPEG, TIFF, BMP or WebP picture");
  }
  GdkPixbuf* decoded = gdk_pixbuf_loader_get_pixbuf(loader.get());
  if (error.get() != nullptr || decoded == nullptr)
    throw FileError("the picture is cut short or damaged (" + error.message() + ")");
  if (!end.found()) throw FileError("the picture is cut short");
  Handle<GdkPixbuf> upright(gdk_pixbuf_apply_embedded_orientation(decoded));
  if (!upright) throw std::bad_alloc();
  return upright;
}

Picture toPicture(const GdkPixbuf* pixbuf) {
  Picture picture({PixelFormat::rgba, gdk_pixbuf_get_width(pixbuf), gdk_pixbuf_get_height(pixbuf)});
  const MutableImage image = picture.mutableImage();
  const int channels = gdk_pixbuf_get_n_channels(pixbuf);
  for (std::ptrdiff_t y = 0; y < image.format.height; ++y) {
    const guint8* from = gdk_pixbuf_read_pixels(pixbuf) + y * gdk_pixbuf_get_rowstride(pixbuf);
    std::uint8_t* to = image.planes[0] + y * image.strides[0];
    for (int x = 0; x < image.format.width; ++x, from += channels, to += 4) {
      std::memcpy(to, from, 3);
      to[3] = channels == 4 ? from[3] : 255;
    }
  }
  return picture;
}

}  // namespace

Picture readPicture(const std::string& path) {
  std::ifstream file = openRegular(path);
  Bytes head = readChunk(file);
  if (isWebp(head)) return decodeWebp(std::move(head), file);
  return toPicture(decodeOther(std::move(head), file).get());
}

bool looksLikePicture(const std::string& path) {
  using namespace std::string_view_literals;
  std::ifstream file = openRegular(path);
  const Bytes head = readChunk(file);
  for (const std::string_view mark :
       {"\x89PNG"sv, "\xFF\xD8\xFF"sv, "II*\0"sv, "MM\0*"sv, "BM"sv}) {
    if (has(head, 0, mark)) return true;
  }
  return isWebp(head);
}

void writePng(const Image& image, const std::string& path) {
  const VideoFormat& format = image.format;
  const bool deep = format.pixels == PixelFormat::rgba64;
  const int channels = format.pixels == PixelFormat::rgba ? 4 : 3;
  const Handle<GdkPixbuf> pixbuf(gdk_pixbuf_new(GDK_COLORSPACE_RGB, channels == 4 ? TRUE : FALSE, 8,
                                                format.width, format.height));
  if (!pixbuf) throw std::bad_alloc();
  for (std::ptrdiff_t y = 0; y < format.height; ++y) {
    const std::uint8_t* from = image.planes[0] + y * image.strides[0];
    guint8* to = gdk_pixbuf_get_pixels(pixbuf.get()) + y * gdk_pixbuf_get_rowstride(pixbuf.get());
    for (std::ptrdiff_t i = 0; i < std::ptrdiff_t{channels} * format.width; ++i) {
      const std::uint8_t* word = from + (deep ? i / 3 * 8 + i % 3 * 2 : 0);
      to[i] = deep ? (word[0] + 256 * word[1] + 128) / 257 : from[i];
    }
  }
  gchar* encoded = nullptr;
  gsize size = 0;
  ErrorSlot error;
  const bool made = gdk_pixbuf_save_to_buffer(pixbuf.get(), &encoded, &size, "png", error.out(),
                                              "compression", "3", nullptr) != FALSE;
  const Handle<gchar> owned(encoded);
  if (!made ||
      g_file_set_contents(path.c_str(), encoded, static_cast<gssize>(size), error.out()) == FALSE)
    throw FileError(error.message());
}

}  // namespace platematte::gst
