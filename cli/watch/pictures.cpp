#include "watch/pictures.h"

#include <gdk-pixbuf/gdk-pixbuf.h>

#include <algorithm>

#include "common/errors.h"
#include "handles.h"

namespace platematte::cli {

std::string encodeOpaque(const Picture& picture, const char* type) {
  const Image image = picture.image();
  const int width = image.format.width;
  const gst::Handle<GdkPixbuf> rgb(
      gdk_pixbuf_new(GDK_COLORSPACE_RGB, FALSE, 8, width, image.format.height));
  if (!rgb) throw std::bad_alloc();
  for (std::ptrdiff_t y = 0; y < image.format.height; ++y) {
    const std::uint8_t* from = image.planes[0] + y * image.strides[0];
    guchar* to = gdk_pixbuf_get_pixels(rgb.get()) + y * gdk_pixbuf_get_rowstride(rgb.get());
    for (int x = 0; x < width; ++x, from += 4) to = std::copy_n(from, 3, to);
  }
  gchar* bytes = nullptr;
  gsize size = 0;
  gst::ErrorSlot error;
  const char* option = std::string_view(type) == "jpeg" ? "quality" : nullptr;
  if (gdk_pixbuf_save_to_buffer(rgb.get(), &bytes, &size, type, error.out(), option, "85",
                                nullptr) == FALSE)
    throw Failure("cannot encode a picture: " + error.message());
  const gst::Handle<gchar> owned(bytes);
  return {bytes, size};
}

}  // namespace platematte::cli
