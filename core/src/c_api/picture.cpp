#include <cmath>

#include "c_api/handles.h"
#include "image/raster.h"

using namespace platematte;
using namespace platematte::c_api;

namespace {

template <class Value>
using Named = std::pair<const char*, Value>;

constexpr auto kFormats = std::to_array<Named<PixelFormat>>({
    {"i420", PixelFormat::i420},       {"yv12", PixelFormat::yv12},
    {"nv12", PixelFormat::nv12},       {"yuy2", PixelFormat::yuy2},
    {"uyvy", PixelFormat::uyvy},       {"y42b", PixelFormat::y42b},
    {"y444", PixelFormat::y444},       {"gray8", PixelFormat::gray8},
    {"rgb", PixelFormat::rgb},         {"bgr", PixelFormat::bgr},
    {"rgbx", PixelFormat::rgbx},       {"bgrx", PixelFormat::bgrx},
    {"xrgb", PixelFormat::xrgb},       {"xbgr", PixelFormat::xbgr},
    {"abgr", PixelFormat::abgr},       {"i420_10", PixelFormat::i420_10},
    {"i422_10", PixelFormat::i422_10}, {"y444_10", PixelFormat::y444_10},
    {"p010", PixelFormat::p010},       {"rgba64", PixelFormat::rgba64},
    {"bgra", PixelFormat::bgra},       {"rgba", PixelFormat::rgba},
    {"argb", PixelFormat::argb},       {"ayuv", PixelFormat::ayuv},
    {"a420", PixelFormat::a420},       {"a444_10", PixelFormat::a444_10},
});
constexpr auto kMatrices = std::to_array<Named<Matrix>>({{"bt601", Matrix::bt601},
                                                         {"bt709", Matrix::bt709},
                                                         {"bt2020", Matrix::bt2020},
                                                         {"smpte240m", Matrix::smpte240m},
                                                         {"fcc", Matrix::fcc}});
constexpr auto kRanges = std::to_array<Named<Range>>(
    {{"automatic", Range::automatic}, {"limited", Range::limited}, {"full", Range::full}});

bool hasPlace(const platematte_picture* picture, int plane) {
  return picture != nullptr && plane >= 0 && plane < std::ssize(picture->pixels.planes);
}

}  // namespace

platematte_picture* c_api::newPicture(Picture picture) {
  auto* made = new platematte_picture;
  made->pixels = made->owned.emplace(std::move(picture)).mutableImage();
  return made;
}

platematte_status platematte_picture_new(const char* format, int width, int height,
                                         platematte_picture** picture) {
  return guarded([&] {
    platematte_picture*& made = emptied(picture, "picture");
    made = newPicture(Picture({entryNamed(kFormats, format, "format"), width, height}));
  });
}

platematte_status platematte_picture_wrap(const char* format, int width, int height,
                                          uint8_t* const* planes, const ptrdiff_t* strides,
                                          platematte_picture** picture) {
  return guarded([&] {
    platematte_picture*& made = emptied(picture, "picture");
    MutableImage pixels{{entryNamed(kFormats, format, "format"), width, height}};
    const Layout layout = layoutOf(pixels.format.pixels);
    for (int plane = 0; plane < 4 && layout.planeBytes(plane, {1, 1}).width > 0; ++plane) {
      pixels.planes[plane] = given(planes, "planes")[plane];
      pixels.strides[plane] = given(strides, "strides")[plane];
    }
    checkedRaster(pixels, "picture");
    made = new platematte_picture{std::nullopt, pixels};
  });
}

void platematte_picture_free(platematte_picture* picture) { delete picture; }

platematte_status platematte_picture_set_colours(platematte_picture* picture, const char* matrix,
                                                 const char* range) {
  return guarded([&] {
    VideoFormat& format = given(picture, "picture")->pixels.format;
    const Matrix checked = entryNamed(kMatrices, matrix, "matrix");
    format.range = entryNamed(kRanges, range, "range");
    format.matrix = checked;
  });
}

platematte_status platematte_picture_set_pixel_aspect(platematte_picture* picture, double aspect) {
  return guarded([&] {
    if (!std::isfinite(aspect) || aspect <= 0) throw Error("a pixel aspect must be above 0");
    given(picture, "picture")->pixels.format.pixelAspect = aspect;
  });
}

int platematte_picture_width(const platematte_picture* picture) {
  return picture != nullptr ? picture->pixels.format.width : 0;
}

int platematte_picture_height(const platematte_picture* picture) {
  return picture != nullptr ? picture->pixels.format.height : 0;
}

uint8_t* platematte_picture_plane(const platematte_picture* picture, int plane) {
  return hasPlace(picture, plane) ? picture->pixels.planes[plane] : nullptr;
}

ptrdiff_t platematte_picture_stride(const platematte_picture* picture, int plane) {
  return hasPlace(picture, plane) ? picture->pixels.strides[plane] : 0;
}
