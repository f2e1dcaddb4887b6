#include "watch/pictures.h"

#include <gdk-pixbuf/gdk-pixbuf.h>

#include <algorithm>

#include "common/errors.h"
#include "media/pixels.h"

namespace platematte::cli {
namespace {

constexpr int kSmallestSide = 16;

std::string encode(GdkPixbuf* picture, const char* type) {
  gchar* bytes = nullptr;
  gsize size = 0;
  gst::ErrorSlot error;
  const char* option = std::string_view(type) == "jpeg" ? "quality" : nullptr;
  if (gdk_pixbuf_save_to_buffer(picture, &bytes, &size, type, error.out(), option, "85", nullptr) ==
      FALSE)
    throw Failure("cannot encode a picture: " + error.message());
  const gst::Handle<gchar> owned(bytes);
  return {bytes, size};
}

}  // namespace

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
  return encode(rgb.get(), type);
}

std::string shrunkJpeg(const std::string& jpeg, std::size_t most) {
  if (jpeg.size() <= most) return jpeg;
  const Handle<GInputStream> stream(
      g_memory_input_stream_new_from_data(jpeg.data(), std::ssize(jpeg), nullptr));
  Handle<GdkPixbuf> picture(gdk_pixbuf_new_from_stream(stream.get(), nullptr, nullptr));
  while (picture) {
    const int width = gdk_pixbuf_get_width(picture.get()) * 3 / 4;
    const int height = gdk_pixbuf_get_height(picture.get()) * 3 / 4;
    if (std::min(width, height) < kSmallestSide) break;
    picture.reset(gdk_pixbuf_scale_simple(picture.get(), width, height, GDK_INTERP_BILINEAR));
    std::string smaller = picture ? encode(picture.get(), "jpeg") : "";
    if (smaller.size() <= most) return smaller;
  }
  return "";
}

Picture asDisplayed(const Sample& frame, double width) {
  const GstVideoInfo info = infoOf(frame);
  const double shownWidth = static_cast<double>(info.width) * info.par_n / info.par_d;
  const double scale = std::min(width / shownWidth, 1.0);
  const auto scaled = [&](double side) { return std::max<int>(std::lround(side * scale), 1); };
  return toPicture(frame, VideoFormat{PixelFormat::rgba, scaled(shownWidth), scaled(info.height)});
}

}  // namespace platematte::cli
