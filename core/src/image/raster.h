#pragma once

#include <cstdint>
#include <string>

#include "image/layout.h"
#include "support/plane.h"

namespace platematte {

/// Borrowed integer pixels, with all that is needed to turn them into planes and back.
template <class Byte>
struct BasicRaster {
  Coding coding;
  Size size;
  std::array<Byte*, 4> planes{};
  std::array<Offset, 4> strides{};

  [[nodiscard]] Rect rect() const { return Rect::of(size); }
  [[nodiscard]] Byte* at(const Component& component, int x, int y) const {
    return planes[component.plane] + y * strides[component.plane] +
           Offset{component.first + x * component.step} * coding.layout.sampleBytes();
  }
  [[nodiscard]] BasicRaster<const Byte> view() const {
    return {coding, size, {planes[0], planes[1], planes[2], planes[3]}, strides};
  }
};
using Raster = BasicRaster<const std::uint8_t>;
using Canvas = BasicRaster<std::uint8_t>;

/// Throws an Error about `what` if the image has a bad size, a missing plane or a short stride.
template <class Byte>
BasicRaster<Byte> checkedRaster(const BasicImage<Byte>& image, const std::string& what) {
  checkPictureSize(image.format.width, image.format.height);
  const BasicRaster<Byte> raster{codingOf(image.format),
                                 {image.format.width, image.format.height},
                                 image.planes,
                                 image.strides};
  for (int plane = 0; plane < 4; ++plane) {
    const int bytes = raster.coding.layout.planeBytes(plane, raster.size).width;
    if (bytes == 0) continue;
    const std::string name = "plane " + std::to_string(plane) + " of the " + what;
    if (image.planes[plane] == nullptr) throw Error(name + " is missing");
    if (image.strides[plane] < bytes && image.strides[plane] > -bytes) {
      throw Error(name + " has a stride of " + std::to_string(image.strides[plane]) +
                  " bytes, but its rows need " + std::to_string(bytes));
    }
  }
  return raster;
}

/// Subsampled chroma is either interpolated, or repeated so that writing it back changes nothing.
enum class Chroma { smooth, exact };

/// Reads a rectangle that overlaps the raster; beyond the edges, the outermost pixels repeat.
Colour readColour(const Raster& raster, const Rect& rect, Chroma chroma, PlanePool& pool);
Plane readAlpha(const Raster& raster, const Rect& rect, PlanePool& pool);

/// The means of blocks of `factor` pixels a side, which must be a product of twos and threes.
/// The result has the given size, and repeats the outermost means where that is larger.
Colour shrink(const Raster& raster, int factor, Size size, PlanePool& pool);

/// Writes `rect` of the canvas, whose corner is even, from planes in which it starts at `from`.
/// The planes must reach to an even width and height. `alpha` is unused if the canvas has none.
void writePixels(const Canvas& canvas, const Rect& rect, const Colour& colour, const Plane& alpha,
                 Point from = {});
void writeAlpha(const Canvas& canvas, const Rect& rect, const Plane& alpha, Point from = {});

/// Copies a rectangle, whose corner is even, with the given alpha. Colours are converted only if
/// they must be.
void copyPixels(const Raster& from, const Canvas& to, const Rect& rect, bool opaque,
                PlanePool& pool);

/// Whether the 8-bit codes of the one can go into the other as they are.
bool shareCodes(const Raster& from, const Canvas& to);

/// Between two such, copies the subsampled chroma of the pixels that are opaque in `to`.
void copyOpaqueChroma(const Raster& from, const Canvas& to, const Rect& rect);

/// The grey of transparent pixels. It is the colour least unlike any subject's.
inline constexpr float kFlatLuma = 128;

/// Makes a rectangle, whose corner is even, transparent and flat.
void writeClear(const Canvas& canvas, const Rect& rect);

}  // namespace platematte
