#include "picture_file.h"

#include <gdk-pixbuf/gdk-pixbuf.h>
#include <libexif/exif-data.h>
#include <png.h>
#include <webp/decode.h>
#include <webp/demux.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "handles.h"

namespace platematte::gst {
namespace {

using Bytes = std::vector<guint8>;

/// More than an uncompressed 16-bit picture at the size limit.
constexpr std::uintmax_t kLargestFile = std::uintmax_t{8} * kMaxPixels + (1 << 24);

/// The whole file, or else its first `most` bytes.
Bytes readBytes(const std::string& path, std::uintmax_t most = UINTMAX_MAX) {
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
  Bytes bytes(size, 0);
  if (!std::ifstream(path, std::ios::binary).read(reinterpret_cast<char*>(bytes.data()), size))
    throw FileError(g_strerror(errno));
  return bytes;
}

int orientationIn(const guint8* exif, std::size_t size) {
  // libexif wants the prefix that the block has in a JPEG, which other formats mostly leave out.
  Bytes block(exif, exif + size);
  if (size == 0 || block[0] != 'E') block.insert(block.begin(), {'E', 'x', 'i', 'f', 0, 0});
  const std::unique_ptr<ExifData, void (*)(ExifData*)> data(
      exif_data_new_from_data(block.data(), block.size()), exif_data_unref);
  const ExifEntry* entry =
      data ? exif_content_get_entry(data->ifd[EXIF_IFD_0], EXIF_TAG_ORIENTATION) : nullptr;
  if (entry == nullptr || entry->size < 2) return 0;
  return exif_get_short(entry->data, exif_data_get_byte_order(data.get()));
}

/// Reads every chunk but the pixels. libpng's errors jump back here, so it holds no object.
bool readPngChunks(png_structp png, png_infop info, FILE* file) {
  if (setjmp(png_jmpbuf(png)) != 0) return false;
  png_init_io(png, file);
  png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_IF_SAFE,
                              reinterpret_cast<png_const_bytep>("IDAT"), 1);
  png_set_read_user_chunk_fn(png, nullptr, [](png_structp, png_unknown_chunkp) { return 1; });
  png_set_chunk_malloc_max(png, kLargestFile);
  png_read_info(png, info);
  png_read_end(png, info);
  return true;
}

int pngOrientation(const std::string& path) {
  const std::unique_ptr<FILE, int (*)(FILE*)> file(std::fopen(path.c_str(), "rbe"), std::fclose);
  png_structp png = png_create_read_struct(
      PNG_LIBPNG_VER_STRING, nullptr, [](png_structp self, const char*) { png_longjmp(self, 1); },
      [](png_structp, const char*) {});
  png_infop info = png_create_info_struct(png);
  const bool whole = file && info != nullptr && readPngChunks(png, info, file.get());
  png_uint_32 size = 0;
  png_bytep exif = nullptr;
  const int orientation =
      png_get_eXIf_1(png, info, &size, &exif) != 0 ? orientationIn(exif, size) : 0;
  png_destroy_read_struct(&png, &info, nullptr);
  if (!whole) throw FileError("the picture is cut short or damaged");
  return orientation;
}

void checkDeclaredSize(int width, int height) try {
  checkPictureSize(width, height);
} catch (const Error& error) {
  throw FileError(error.what());
}

Handle<GdkPixbuf> decodeWebp(const Bytes& bytes) {
  WebPBitstreamFeatures header;
  if (WebPGetFeatures(bytes.data(), bytes.size(), &header) != VP8_STATUS_OK)
    throw FileError("the WebP header is damaged");
  if (header.has_animation != 0) throw FileError("animated WebP is not supported");
  checkDeclaredSize(header.width, header.height);
  Handle<GdkPixbuf> to(gdk_pixbuf_new(GDK_COLORSPACE_RGB, TRUE, 8, header.width, header.height));
  if (!to) throw std::bad_alloc();
  if (WebPDecodeRGBAInto(bytes.data(), bytes.size(), gdk_pixbuf_get_pixels(to.get()),
                         gdk_pixbuf_get_byte_length(to.get()), 4 * header.width) == nullptr)
    throw FileError("the picture is cut short or damaged");
  return to;
}

/// What a loader has reported so far.
struct LoaderProgress {
  int width = 1;
  int height = 1;
  int rows = 0;
};

Handle<GdkPixbuf> decodeOther(const std::string& path, const std::string& type) {
  LoaderProgress seen;
  const Handle<GdkPixbufLoader> loader(gdk_pixbuf_loader_new_with_mime_type(type.c_str(), nullptr));
  if (!loader) {
    throw FileError("its format, " + type +
                    ", is not supported: it is not a PNG, JPEG, TIFF, BMP or WebP picture");
  }
  const auto onSize = +[](GdkPixbufLoader* self, int width, int height, LoaderProgress* progress) {
    *progress = {width, height};
    // A size of zero stops the loader before it allocates.
    if (width > kMaxSide || height > kMaxSide || std::int64_t{width} * height > kMaxPixels)
      gdk_pixbuf_loader_set_size(self, 0, 0);
  };
  const auto onRows = +[](GdkPixbufLoader*, int, int, int, int rows, LoaderProgress* progress) {
    progress->rows += rows;
  };
  g_signal_connect(loader.get(), "size-prepared", G_CALLBACK(onSize), &seen);
  g_signal_connect(loader.get(), "area-updated", G_CALLBACK(onRows), &seen);
  ErrorSlot error;
  try {
    const Bytes bytes = readBytes(path);
    gdk_pixbuf_loader_write(loader.get(), bytes.data(), bytes.size(), error.out());
  } catch (...) {
    gdk_pixbuf_loader_close(loader.get(), nullptr);
    throw;
  }
  // These two loaders fill in missing rows without a word. A progressive JPEG has several passes.
  const bool rowsMissing = type == "image/jpeg"
                               ? seen.rows == 0 || seen.rows % std::max(seen.height, 1) != 0
                               : type == "image/bmp" && seen.rows + 1 < seen.height;
  gdk_pixbuf_loader_close(loader.get(), error.out());
  checkDeclaredSize(seen.width, seen.height);
  GdkPixbuf* decoded = gdk_pixbuf_loader_get_pixbuf(loader.get());
  if (error.get() != nullptr || decoded == nullptr)
    throw FileError("the picture is cut short or damaged (" + error.message() + ")");
  if (rowsMissing) throw FileError("the picture is cut short");
  return Handle<GdkPixbuf>(GDK_PIXBUF(g_object_ref(decoded)));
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

std::string mimeTypeOf(const std::string& path) {
  const Bytes head = readBytes(path, 4096);
  const std::string type =
      takeString(g_content_type_guess(nullptr, head.data(), head.size(), nullptr));
  return g_content_type_is_a(type.c_str(), "image/png") != FALSE ? "image/png" : type;
}

PictureMetadata readMetadata(const std::string& path) {
  const std::string type = mimeTypeOf(path);
  if (type != "image/webp") return {type == "image/png" ? pngOrientation(path) : 0};
  const Bytes bytes = readBytes(path);
  const WebPData data{bytes.data(), bytes.size()};
  const std::unique_ptr<WebPDemuxer, void (*)(WebPDemuxer*)> file(WebPDemux(&data),
                                                                  WebPDemuxDelete);
  PictureMetadata metadata;
  WebPChunkIterator found;
  if (WebPDemuxGetChunk(file.get(), "EXIF", 1, &found) != 0)
    metadata.orientation = orientationIn(found.chunk.bytes, found.chunk.size);
  if (WebPDemuxGetChunk(file.get(), "ICCP", 1, &found) != 0)
    metadata.profile.assign(found.chunk.bytes, found.chunk.bytes + found.chunk.size);
  return metadata;
}

Picture readPicture(const std::string& path) {
  const std::string type = mimeTypeOf(path);
  const Handle<GdkPixbuf> stored =
      type == "image/webp" ? decodeWebp(readBytes(path)) : decodeOther(path, type);
  if (const int orientation = readMetadata(path).orientation; orientation != 0)
    gdk_pixbuf_set_option(stored.get(), "orientation", std::to_string(orientation).c_str());
  const Handle<GdkPixbuf> upright(gdk_pixbuf_apply_embedded_orientation(stored.get()));
  if (!upright) throw std::bad_alloc();
  return toPicture(upright.get());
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
