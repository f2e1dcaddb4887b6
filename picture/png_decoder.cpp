#include <png.h>

#include <algorithm>
#include <cstdio>
#include <new>

#include "decoders.h"

namespace platematte::decoders {
namespace {

void onError(png_structp png, const char* cause) {
  auto& guard = *static_cast<JumpGuard*>(png_get_error_ptr(png));
  std::snprintf(guard.cause.data(), guard.cause.size(), "%s", cause);
  std::longjmp(guard.target, 1);
}

void onRead(png_structp png, png_bytep to, std::size_t count) {
  Bytes& rest = *static_cast<Bytes*>(png_get_io_ptr(png));
  if (count > rest.size()) png_error(png, "the file ends early");
  std::copy_n(rest.begin(), count, to);
  rest = rest.subspan(count);
}

struct Reader {
  ~Reader() { png_destroy_read_struct(&png, &info, nullptr); }

  png_structp png = nullptr;
  png_infop info = nullptr;
};

}  // namespace

Decoded decodePng(Bytes bytes, bool deep) {
  JumpGuard guard;
  Reader reader;
  png_structp& png = reader.png;
  png_infop& info = reader.info;
  guard.run([&] {
    png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &guard, onError,
                                 [](png_structp, const char*) {});
    info = png_create_info_struct(png);
    if (info == nullptr) throw std::bad_alloc();
    // The limits on size are Picture's, and some editors write megabytes of notes.
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    png_set_chunk_malloc_max(png, png_get_chunk_malloc_max(png) + bytes.size());
    png_set_read_fn(png, &bytes, onRead);
    png_read_info(png, info);
  });

  deep = deep && png_get_bit_depth(png, info) == 16;
  Decoded decoded{{Picture({deep ? PixelFormat::rgba64 : PixelFormat::rgba,
                            static_cast<int>(png_get_image_width(png, info)),
                            static_cast<int>(png_get_image_height(png, info))})}};
  std::vector rows = rowsOf(decoded.file.picture);
  guard.run([&] {
    png_set_expand(png);
    png_set_gray_to_rgb(png);
    png_set_add_alpha(png, 0xFFFF, PNG_FILLER_AFTER);
    deep ? png_set_swap(png) : png_set_strip_16(png);
    png_set_interlace_handling(png);
    png_read_update_info(png, info);
    png_read_image(png, rows.data());
    // The EXIF data may follow the pixels.
    png_read_end(png, info);
  });

  png_uint_32 size = 0;
  png_bytep data = nullptr;
  if (png_get_eXIf_1(png, info, &size, &data) != 0)
    decoded.orientation = exifOrientation({data, size});
  png_charp name = nullptr;
  if (int method = 0; png_get_iCCP(png, info, &name, &method, &data, &size) != 0)
    decoded.file.profile.assign(data, data + size);
  png_textp texts = nullptr;
  for (int i = png_get_text(png, info, &texts, nullptr); i-- > 0;) {
    if (std::string_view(texts[i].key) == kPanoramaChunk) decoded.file.geometry = texts[i].text;
  }
  png_uint_32 across = 0;
  png_uint_32 down = 0;
  png_get_pHYs(png, info, &across, &down, nullptr);
  decoded.file.pixelAspect = aspectOf(across, down);
  return decoded;
}

}  // namespace platematte::decoders
