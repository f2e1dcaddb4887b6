#include "media/stills.h"

#include <png.h>
#include <tiffio.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <memory>
#include <optional>

#include "common/errors.h"
#include "common/names.h"
#include "picture_file.h"

namespace platematte::cli {
namespace {

using File = std::unique_ptr<FILE, int (*)(FILE*)>;
using Tiff = std::unique_ptr<TIFF, void (*)(TIFF*)>;

Tiff openTiff(const std::string& path, const char* mode) {
  TIFFSetErrorHandler(nullptr);
  TIFFSetWarningHandler(nullptr);
  return {TIFFOpen(path.c_str(), mode), TIFFClose};
}

// libpng's errors jump back to setjmp. So the functions that call it hold nothing to destroy.
void onPngError(png_structp png, png_const_charp /*text*/) { png_longjmp(png, 1); }
void onPngWarning(png_structp /*png*/, png_const_charp /*text*/) {}

bool decodeDeepPng(png_structp png, png_infop info, FILE* file, const MutableImage& image) {
  if (setjmp(png_jmpbuf(png)) != 0) return false;
  png_init_io(png, file);
  png_read_info(png, info);
  if (png_get_bit_depth(png, info) != 16) return false;
  png_set_expand(png);
  png_set_gray_to_rgb(png);
  png_set_add_alpha(png, 0xFFFF, PNG_FILLER_AFTER);
  png_set_swap(png);
  const int passes = png_set_interlace_handling(png);
  png_read_update_info(png, info);
  if (png_get_rowbytes(png, info) != static_cast<std::size_t>(image.strides[0]) ||
      png_get_image_height(png, info) != static_cast<png_uint_32>(image.format.height))
    return false;
  for (int row = 0; row < passes * image.format.height; ++row)
    png_read_row(png, image.planes[0] + row % image.format.height * image.strides[0], nullptr);
  return true;
}

std::optional<Picture> readDeepPng(const std::string& path, const VideoFormat& format) {
  const File file(std::fopen(path.c_str(), "rbe"), std::fclose);
  constexpr std::size_t kDepthPlace = 24;
  std::array<png_byte, kDepthPlace + 1> head{};
  if (!file || std::fread(head.data(), head.size(), 1, file.get()) != 1 ||
      png_sig_cmp(head.data(), 0, 8) != 0 || head[kDepthPlace] != 16)
    return std::nullopt;
  std::rewind(file.get());
  Picture picture(format);
  png_structp png =
      png_create_read_struct(PNG_LIBPNG_VER_STRING, nullptr, onPngError, onPngWarning);
  png_infop info = png_create_info_struct(png);
  const bool read = info != nullptr && decodeDeepPng(png, info, file.get(), picture.mutableImage());
  png_destroy_read_struct(&png, &info, nullptr);
  return read ? std::optional(std::move(picture)) : std::nullopt;
}

/// Only the plain kind: upright, in strips, with its channels side by side.
std::optional<Picture> readDeepTiff(const std::string& path, const VideoFormat& format) {
  const Tiff tiff = openTiff(path, "r");
  if (!tiff) return std::nullopt;
  const auto field = [&](ttag_t tag) {
    std::uint16_t value = 0;
    TIFFGetFieldDefaulted(tiff.get(), tag, &value);
    return value;
  };
  const int channels = field(TIFFTAG_SAMPLESPERPIXEL);
  const bool grey = field(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_MINISBLACK;
  const bool plain = field(TIFFTAG_BITSPERSAMPLE) == 16 &&
                     field(TIFFTAG_SAMPLEFORMAT) == SAMPLEFORMAT_UINT &&
                     field(TIFFTAG_ORIENTATION) == ORIENTATION_TOPLEFT &&
                     (grey || (field(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_RGB && channels >= 3)) &&
                     TIFFScanlineSize(tiff.get()) == tmsize_t{2} * channels * format.width;
  if (!plain) return std::nullopt;
  Picture picture(format);
  std::vector<std::uint16_t> row(static_cast<std::size_t>(channels) * format.width);
  std::uint8_t* to = picture.mutableImage().planes[0];
  for (int y = 0; y < format.height; ++y) {
    if (TIFFReadScanline(tiff.get(), row.data(), y, 0) < 0) return std::nullopt;
    for (std::size_t at = 0; at < row.size(); at += channels, to += 8) {
      const std::array<std::uint16_t, 4> pixel{row[at], row[at + (grey ? 0 : 1)],
                                               row[at + (grey ? 0 : 2)],
                                               channels == 4 ? row[at + 3] : std::uint16_t{0xFFFF}};
      std::memcpy(to, pixel.data(), sizeof pixel);
    }
  }
  return picture;
}

int sampleBytes(const Image& image) { return image.format.pixels == PixelFormat::rgba64 ? 2 : 1; }

void packRow(const Image& image, int y, Channels channels, std::uint8_t* to) {
  const std::ptrdiff_t bytes = sampleBytes(image);
  const std::ptrdiff_t kept = bytes * static_cast<int>(channels);
  const std::uint8_t* from =
      image.planes[0] + y * image.strides[0] + (channels == Channels::grey ? bytes : 0);
  for (std::ptrdiff_t x = 0; x < image.format.width; ++x)
    std::copy_n(from + 4 * bytes * x, kept, to + kept * x);
}

bool encodePng(png_structp png, png_infop info, FILE* file, const Image& image, Channels channels,
               std::uint8_t* row) {
  if (setjmp(png_jmpbuf(png)) != 0) return false;
  png_init_io(png, file);
  png_set_compression_level(png, 3);
  const int colour = channels == Channels::colour ? PNG_COLOR_TYPE_RGB : PNG_COLOR_TYPE_RGBA;
  png_set_IHDR(png, info, image.format.width, image.format.height, 8 * sampleBytes(image),
               channels == Channels::grey ? PNG_COLOR_TYPE_GRAY : colour, PNG_INTERLACE_NONE,
               PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
  if (image.format.pixelAspect != 1)
    png_set_pHYs(png, info, 10'000, std::lround(10'000 * image.format.pixelAspect),
                 PNG_RESOLUTION_UNKNOWN);
  png_write_info(png, info);
  png_set_swap(png);
  for (int y = 0; y < image.format.height; ++y) {
    packRow(image, y, channels, row);
    png_write_row(png, row);
  }
  png_write_end(png, nullptr);
  return true;
}

bool writePng(const Image& image, Channels channels, const std::string& path, std::uint8_t* row) {
  const File file(std::fopen(path.c_str(), "wbe"), std::fclose);
  png_structp png =
      png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, onPngError, onPngWarning);
  png_infop info = png_create_info_struct(png);
  const bool written = file && info != nullptr &&
                       encodePng(png, info, file.get(), image, channels, row) &&
                       std::fflush(file.get()) == 0;
  png_destroy_write_struct(&png, &info);
  return written;
}

bool writeTiff(const Image& image, Channels channels, const std::string& path, std::uint8_t* row) {
  const Tiff tiff = openTiff(path, "w");
  if (!tiff) return false;
  const std::initializer_list<std::pair<ttag_t, int>> fields{
      {TIFFTAG_IMAGEWIDTH, image.format.width},
      {TIFFTAG_IMAGELENGTH, image.format.height},
      {TIFFTAG_BITSPERSAMPLE, 8 * sampleBytes(image)},
      {TIFFTAG_SAMPLESPERPIXEL, static_cast<int>(channels)},
      {TIFFTAG_PHOTOMETRIC, channels == Channels::grey ? PHOTOMETRIC_MINISBLACK : PHOTOMETRIC_RGB},
      {TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG},
      {TIFFTAG_COMPRESSION, COMPRESSION_LZW},
      {TIFFTAG_PREDICTOR, PREDICTOR_HORIZONTAL},
      {TIFFTAG_ROWSPERSTRIP, 32}};
  for (const auto& [tag, value] : fields) TIFFSetField(tiff.get(), tag, value);
  const std::uint16_t straight = EXTRASAMPLE_UNASSALPHA;
  if (channels == Channels::colourAndAlpha)
    TIFFSetField(tiff.get(), TIFFTAG_EXTRASAMPLES, 1, &straight);
  for (int y = 0; y < image.format.height; ++y) {
    packRow(image, y, channels, row);
    if (TIFFWriteScanline(tiff.get(), row, y, 0) < 0) return false;
  }
  return TIFFFlush(tiff.get()) != 0;
}

}  // namespace

Picture readStill(const std::string& path) {
  try {
    // This also checks the file and its size, before a deep reader is let at it.
    Picture picture = gst::readPicture(path);
    const VideoFormat format{PixelFormat::rgba64, picture.image().format.width,
                             picture.image().format.height};
    std::optional<Picture> deep = readDeepPng(path, format);
    if (!deep) deep = readDeepTiff(path, format);
    return std::move(deep).value_or(std::move(picture));
  } catch (const gst::FileError& error) {
    throw Failure("cannot read " + inQuotes(path) + ": " + error.what());
  }
}

void writeStill(const Image& image, Channels channels, const std::string& path) {
  std::vector<std::uint8_t> row(std::size_t{8} * image.format.width);
  errno = EIO;
  if (!(extensionOf(path).starts_with(".tif") ? writeTiff : writePng)(image, channels, path,
                                                                      row.data())) {
    throw Failure("cannot write " + inQuotes(path) + ": " + std::strerror(errno));
  }
}

}  // namespace platematte::cli
