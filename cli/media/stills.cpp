#include "media/stills.h"

#include <libheif/heif.h>
#include <tiffio.h>

#include <fstream>

#include "common/names.h"
#include "media/video_reader.h"
#include "picture_file.h"

namespace platematte::cli {
namespace {

/// Whether it is HEIC or AVIF. An animated AVIF is a video.
bool isHeif(const std::string& path) {
  std::array<std::uint8_t, 256> head{};
  std::ifstream(path, std::ios::binary).read(reinterpret_cast<char*>(head.data()), head.size());
  const auto has = [&](const char* brand) {
    return heif_has_compatible_brand(head.data(), head.size(), brand) == 1;
  };
  return (has("mif1") || has("heic") || has("avif")) && !has("avis");
}

TaggedFrame stillOf(Picture picture, const Colours& colours, double pixelAspect = 1) {
  GstVideoInfo like;
  gst_video_info_set_format(&like, GST_VIDEO_FORMAT_RGBA, 1, 1);
  gst_util_double_to_fraction(pixelAspect, &like.par_n, &like.par_d);
  return {toSample(std::move(picture), like, 0, 0), colours};
}

/// libheif joins the tiles, and turns and crops the picture as the file says.
TaggedFrame readHeif(const std::string& path) {
  const auto check = [](const heif_error& error) {
    if (error.code == heif_error_Plugin_loading_error ||
        error.subcode == heif_suberror_Unsupported_codec)
      throw FileError(
          "libheif has no decoder for this kind of picture; on Debian, install "
          "libheif-plugin-libde265 for HEIC or libheif-plugin-dav1d for AVIF");
    if (error.code == heif_error_Memory_allocation_error)
      throw FileError(std::string("the picture is too large for libheif: ") + error.message);
    if (error.code == heif_error_Unsupported_feature ||
        error.code == heif_error_Unsupported_filetype)
      throw FileError(std::string("this kind of HEIF is not supported: ") + error.message);
    if (error.code != heif_error_Ok)
      throw FileError(std::string("the picture is cut short or damaged: ") + error.message);
  };
  const std::shared_ptr<heif_context> file(heif_context_alloc(), heif_context_free);
  heif_context_set_max_decoding_threads(file.get(), 0);
  check(heif_context_read_from_file(file.get(), path.c_str(), nullptr));
  heif_image_handle* handle = nullptr;
  check(heif_context_get_primary_image_handle(file.get(), &handle));
  const std::shared_ptr<heif_image_handle> handleOwner(handle, heif_image_handle_release);
  checkPictureSize(heif_image_handle_get_width(handle), heif_image_handle_get_height(handle));
  const int bits = heif_image_handle_get_luma_bits_per_pixel(handle);
  heif_image* image = nullptr;
  check(heif_decode_image(
      handle, &image, heif_colorspace_RGB,
      bits > 8 ? heif_chroma_interleaved_RRGGBBAA_LE : heif_chroma_interleaved_RGBA, nullptr));
  const std::shared_ptr<heif_image> imageOwner(image, heif_image_release);

  Picture picture({bits > 8 ? PixelFormat::rgba64 : PixelFormat::rgba,
                   heif_image_get_width(image, heif_channel_interleaved),
                   heif_image_get_height(image, heif_channel_interleaved)});
  const MutableImage to = picture.mutableImage();
  int stride = 0;
  const std::uint8_t* from =
      heif_image_get_plane_readonly(image, heif_channel_interleaved, &stride);
  av_image_copy_plane(to.planes[0], to.strides[0], from, stride, to.strides[0], to.format.height);
  auto* words = reinterpret_cast<std::uint16_t*>(to.planes[0]);
  for (std::ptrdiff_t i = 0; bits > 8 && i < to.strides[0] / 2 * to.format.height; ++i)
    words[i] = words[i] << (16 - bits) | words[i] >> (2 * bits - 16);

  Colours colours{.matrix = AVCOL_SPC_RGB};
  std::string profile(heif_image_handle_get_raw_color_profile_size(handle), '\0');
  if (!profile.empty()) heif_image_handle_get_raw_color_profile(handle, profile.data());
  colours.setProfile(profile);
  if (heif_color_profile_nclx* tags = nullptr;
      heif_image_handle_get_nclx_color_profile(handle, &tags).code == heif_error_Ok) {
    colours.primaries = static_cast<AVColorPrimaries>(tags->color_primaries);
    colours.transfer = static_cast<AVColorTransferCharacteristic>(tags->transfer_characteristics);
    heif_nclx_color_profile_free(tags);
  }
  return stillOf(std::move(picture), colours);
}

TaggedFrame readAsPlate(const std::string& path) {
  PictureFile file = readPictureFile(path);
  Colours colours{.matrix = AVCOL_SPC_RGB};
  colours.setProfile(file.profile);
  TaggedFrame still = stillOf(std::move(file.picture), colours, file.pixelAspect);
  still.geometry = std::move(file.geometry);
  return still;
}

TaggedFrame readWithFfmpeg(const std::string& path, std::optional<Orientation> orientation = {}) {
  VideoReader reader(path, {.picture = true, .orientation = orientation});
  return {reader.next(), reader.colours()};
}

/// FFmpeg keeps a TIFF's 16 bits and straight alpha, but knows only the plain kinds. The reader of
/// plates knows all, in 8 bits.
TaggedFrame readTiff(const std::string& path) {
  TIFFSetErrorHandler(nullptr);
  TIFFSetWarningHandler(nullptr);
  const std::unique_ptr<TIFF, void (*)(TIFF*)> file(TIFFOpen(path.c_str(), "r"), TIFFClose);
  if (!file) throw FileError("the picture is cut short or damaged");
  const auto field = [&](ttag_t tag) {
    std::uint16_t value = 0;
    TIFFGetFieldDefaulted(file.get(), tag, &value);
    return value;
  };
  constexpr std::array kPlainCompressions{COMPRESSION_NONE,    COMPRESSION_PACKBITS,
                                          COMPRESSION_LZW,     COMPRESSION_LZMA,
                                          COMPRESSION_DEFLATE, COMPRESSION_ADOBE_DEFLATE};
  const bool plain = TIFFIsTiled(file.get()) == 0 && TIFFIsBigTIFF(file.get()) == 0 &&
                     field(TIFFTAG_PHOTOMETRIC) <= PHOTOMETRIC_RGB &&
                     std::ranges::count(kPlainCompressions, field(TIFFTAG_COMPRESSION)) > 0;
  return plain ? readWithFfmpeg(path, Orientation::fromExif(field(TIFFTAG_ORIENTATION)))
               : readAsPlate(path);
}

}  // namespace

bool isStill(const std::string& path) try {
  const bool image = mimeTypeOf(path).starts_with("image/");
  refuseRawPhotograph(path);
  if (isHeif(path)) return true;
  // A camera's raw MJPEG begins like a JPEG, and only its name tells them apart.
  if (extensionOf(path).starts_with(".mj")) return false;
  const std::string container = containerOf(path);
  if (container == "gif" || container == "apng" || container.starts_with("mov")) return false;
  return image || container.ends_with("_pipe");
} catch (const FileError& error) {
  throw Failure("cannot read " + inQuotes(path) + ": " + error.what());
}

TaggedFrame readStill(const std::string& path) try {
  const std::string type = mimeTypeOf(path);
  refuseRawPhotograph(path);
  if (isHeif(path)) return readHeif(path);
  if (type == "image/png" || type == "image/jpeg" || type == "image/webp") return readAsPlate(path);
  return type == "image/tiff" ? readTiff(path) : readWithFfmpeg(path);
} catch (const FileError& error) {
  throw Failure("cannot read " + inQuotes(path) + ": " + error.what());
}

}  // namespace platematte::cli
