#include "decoders.h"

// jpeglib.h needs FILE, and jerror.h needs jpeglib.h.
#include <cstdio>
#include <cstdlib>
#include <memory>
// clang-format off
#include <jpeglib.h>
#include <jerror.h>
// clang-format on

namespace platematte::decoders {
namespace {

constexpr int kExifMarker = JPEG_APP0 + 1;
constexpr int kProfileMarker = JPEG_APP0 + 2;

void onError(j_common_ptr jpeg) {
  auto& guard = *static_cast<JumpGuard*>(jpeg->client_data);
  static_assert(sizeof guard.cause >= JMSG_LENGTH_MAX);
  jpeg->err->format_message(jpeg, guard.cause.data());
  std::longjmp(guard.target, 1);
}

/// After these warnings libjpeg would make up the pixels that it lacks. The others are harmless.
void onMessage(j_common_ptr jpeg, int /*level*/) {
  for (const int loss : {JWRN_JPEG_EOF, JWRN_HIT_MARKER, JWRN_HUFF_BAD_CODE, JWRN_MUST_RESYNC}) {
    if (jpeg->err->msg_code == loss) onError(jpeg);
  }
}

/// libjpeg does not turn inks into RGB. Adobe's programs store the inks inverted.
void cmykToRgba(const MutableImage& image, bool inverted) {
  const int flip = inverted ? 0 : 255;
  const std::uint8_t* end = image.planes[0] + image.strides[0] * image.format.height;
  for (std::uint8_t* pixel = image.planes[0]; pixel != end; pixel += 4) {
    for (int c = 0; c < 3; ++c) pixel[c] = (pixel[c] ^ flip) * (pixel[3] ^ flip) / 255;
    pixel[3] = 255;
  }
}

}  // namespace

Decoded decodeJpeg(Bytes bytes) {
  JumpGuard guard;
  jpeg_error_mgr errors{};
  jpeg_decompress_struct jpeg{.err = jpeg_std_error(&errors), .client_data = &guard};
  errors.error_exit = onError;
  errors.emit_message = onMessage;
  const std::unique_ptr<jpeg_decompress_struct, void (*)(j_decompress_ptr)> owner(
      &jpeg, jpeg_destroy_decompress);
  JOCTET* profile = nullptr;
  unsigned profileSize = 0;
  guard.run([&] {
    jpeg_create_decompress(&jpeg);
    jpeg_mem_src(&jpeg, bytes.data(), bytes.size());
    jpeg_save_markers(&jpeg, kExifMarker, 0xFFFF);
    jpeg_save_markers(&jpeg, kProfileMarker, 0xFFFF);
    jpeg_read_header(&jpeg, TRUE);
    jpeg_read_icc_profile(&jpeg, &profile, &profileSize);
  });
  const std::unique_ptr<JOCTET, void (*)(void*)> profileOwner(profile, std::free);

  Decoded decoded{{Picture({PixelFormat::rgba, static_cast<int>(jpeg.image_width),
                            static_cast<int>(jpeg.image_height)}),
                   {profile, profile + profileSize},
                   aspectOf(jpeg.X_density, jpeg.Y_density)}};
  for (const auto* marker = jpeg.marker_list; marker != nullptr; marker = marker->next) {
    const std::string_view text(reinterpret_cast<const char*>(marker->data), marker->data_length);
    if (!text.starts_with(kExifPrefix)) continue;
    decoded.orientation = exifOrientation({marker->data, marker->data_length});
    break;
  }

  const bool inks = jpeg.out_color_space == JCS_CMYK;
  if (!inks) jpeg.out_color_space = JCS_EXT_RGBA;
  std::vector rows = rowsOf(decoded.file.picture);
  guard.run([&] {
    jpeg_start_decompress(&jpeg);
    while (jpeg.output_scanline < rows.size())
      jpeg_read_scanlines(&jpeg, &rows[jpeg.output_scanline], rows.size() - jpeg.output_scanline);
  });
  if (inks) cmykToRgba(decoded.file.picture.mutableImage(), jpeg.saw_Adobe_marker != FALSE);
  return decoded;
}

}  // namespace platematte::decoders
