#include <gdk-pixbuf/gdk-pixbuf.h>

#include <algorithm>
#include <cstdlib>

#include "decoders.h"

namespace platematte::decoders {
namespace {

/// What a loader has reported so far.
struct Progress {
  int width = 1;
  int height = 1;
  std::int64_t rows = 0;
};

void onSize(GdkPixbufLoader* loader, int width, int height, Progress* progress) {
  progress->width = width;
  progress->height = height;
  // A size of zero stops the loader before it allocates.
  if (width > kMaxSide || height > kMaxSide || std::int64_t{width} * height > kMaxPixels)
    gdk_pixbuf_loader_set_size(loader, 0, 0);
}

void onRows(GdkPixbufLoader* /*loader*/, int /*x*/, int /*y*/, int /*width*/, int rows,
            Progress* progress) {
  progress->rows += rows;
}

Picture toPicture(const GdkPixbuf* pixbuf) {
  Picture picture({PixelFormat::rgba, gdk_pixbuf_get_width(pixbuf), gdk_pixbuf_get_height(pixbuf)});
  const MutableImage image = picture.mutableImage();
  const int channels = gdk_pixbuf_get_n_channels(pixbuf);
  for (std::ptrdiff_t y = 0; y < image.format.height; ++y) {
    const guint8* from = gdk_pixbuf_read_pixels(pixbuf) + y * gdk_pixbuf_get_rowstride(pixbuf);
    std::uint8_t* to = image.planes[0] + y * image.strides[0];
    for (int x = 0; x < image.format.width; ++x, from += channels, to += 4) {
      std::copy_n(from, 3, to);
      to[3] = channels == 4 ? from[3] : 255;
    }
  }
  return picture;
}

}  // namespace

Decoded decodeWithPixbuf(Bytes bytes, const std::string& type) {
  Progress seen;
  g_autoptr(GdkPixbufLoader) loader = gdk_pixbuf_loader_new_with_mime_type(type.c_str(), nullptr);
  if (loader == nullptr) throwUnsupported(type);
  g_signal_connect(loader, "size-prepared", G_CALLBACK(onSize), &seen);
  g_signal_connect(loader, "area-updated", G_CALLBACK(onRows), &seen);
  g_autoptr(GError) error = nullptr;
  // A write that fails closes the loader.
  if (gdk_pixbuf_loader_write(loader, bytes.data(), bytes.size(), &error) != FALSE)
    gdk_pixbuf_loader_close(loader, &error);
  checkPictureSize(seen.width, seen.height);
  GdkPixbuf* pixbuf = gdk_pixbuf_loader_get_pixbuf(loader);
  if (error != nullptr) throwDamaged(error->message);
  // Not every loader takes missing rows for an error. Some BMP files lack the last row's padding.
  if (pixbuf == nullptr || seen.rows + 1 < seen.height) throwDamaged("rows are missing");
  const char* exif = gdk_pixbuf_get_option(pixbuf, "orientation");
  return {{toPicture(pixbuf)}, Orientation::fromExif(exif != nullptr ? std::atoi(exif) : 1)};
}

}  // namespace platematte::decoders
