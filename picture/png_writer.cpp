#include <gdk-pixbuf/gdk-pixbuf.h>

#include <new>

#include "picture_file.h"

namespace platematte {

void writePng(const Image& image, const std::string& path, const std::string& geometry,
              const std::string& profile) {
  const VideoFormat& format = image.format;
  const bool deep = format.pixels == PixelFormat::rgba64;
  const int channels = format.pixels == PixelFormat::rgba ? 4 : 3;
  g_autoptr(GdkPixbuf) pixbuf = gdk_pixbuf_new(GDK_COLORSPACE_RGB, channels == 4 ? TRUE : FALSE, 8,
                                               format.width, format.height);
  if (pixbuf == nullptr) throw std::bad_alloc();
  for (std::ptrdiff_t y = 0; y < format.height; ++y) {
    const std::uint8_t* from = image.planes[0] + y * image.strides[0];
    guint8* to = gdk_pixbuf_get_pixels(pixbuf) + y * gdk_pixbuf_get_rowstride(pixbuf);
    for (std::ptrdiff_t i = 0; i < std::ptrdiff_t{channels} * format.width; ++i) {
      const std::uint8_t* word = from + (deep ? i / 3 * 8 + i % 3 * 2 : 0);
      to[i] = deep ? (word[0] + 256 * word[1] + 128) / 257 : from[i];
    }
  }
  g_autofree gchar* encoded = nullptr;
  gsize size = 0;
  g_autoptr(GError) error = nullptr;
  const std::string chunk = std::string("tEXt::") + kPanoramaChunk;
  const g_autofree gchar* coded =
      g_base64_encode(reinterpret_cast<const guchar*>(profile.data()), profile.size());
  std::vector<const char*> keys;
  std::vector<const char*> values;
  for (const auto& [key, value] : std::initializer_list<std::pair<const char*, const char*>>{
           {"compression", "3"}, {chunk.c_str(), geometry.c_str()}, {"icc-profile", coded}, {}}) {
    if (value != nullptr && *value == '\0') continue;
    keys.push_back(key);
    values.push_back(value);
  }
  if (gdk_pixbuf_save_to_bufferv(pixbuf, &encoded, &size, "png", const_cast<char**>(keys.data()),
                                 const_cast<char**>(values.data()), &error) == FALSE ||
      g_file_set_contents(path.c_str(), encoded, static_cast<gssize>(size), &error) == FALSE)
    throw FileError(error->message);
}

}  // namespace platematte
