#include "image/still.h"

#include <cstring>

#include "image/filters.h"
#include "image/resample.h"
#include "support/parallel.h"

namespace platematte {
namespace {

constexpr int kTile = 128;
constexpr float kCodesPerLevel = 64;
constexpr float kZeroCode = 256 * kCodesPerLevel;

Coding stillCoding() {
  Coding coding{{Layout::Model::yuv, {{{0}, {1}, {2}}}, {1, 1}, 16}, {}, {}};
  for (int c = 0; c < 3; ++c) {
    coding.encode[c][c] = kCodesPerLevel;
    coding.encode[c][3] = kZeroCode;
    coding.decode[c][c] = 1 / kCodesPerLevel;
    coding.decode[c][3] = -kZeroCode / kCodesPerLevel;
  }
  return coding;
}

Canvas planarCanvas(Size size, std::uint8_t* bytes) {
  const Offset stride = Offset{2} * size.width;
  const Offset plane = stride * size.height;
  return {stillCoding(), size, {bytes, bytes + plane, bytes + 2 * plane}, {stride, stride, stride}};
}

template <class Body>
void forEachTile(Size size, const Body& body) {
  const Rect tiles = Rect::of(size).cells(kTile);
  parallelFor(tiles.size().area(), [&](int i) {
    const Point corner{i % tiles.width() * kTile, i / tiles.width() * kTile};
    body(Rect::of({kTile, kTile}, corner).within(Rect::of(size)));
  });
}

/// The pixels that a tile's cubic taps can reach. Never empty, even if the tile lands outside.
Rect sourceOf(const Rect& tile, const Affine& map, Size size) {
  Rect bounds;
  for (const int x : {tile.left, tile.right}) {
    for (const int y : {tile.top, tile.bottom}) {
      const Position place = map(x, y);
      const Point pixel{static_cast<int>(std::clamp<double>(place.x, 0, size.width - 1)),
                        static_cast<int>(std::clamp<double>(place.y, 0, size.height - 1))};
      bounds = bounds.joined(Rect::of({1, 1}, pixel));
    }
  }
  return bounds.grown(4);
}

Still halved(const Still& still, PlanePool& pool) {
  Still half(Rect::of(still.size()).cells(2).size());
  forEachTile(half.size(), [&](const Rect& tile) {
    Colour colour = readColour(still.raster(), tile.times(2), Chroma::exact, pool);
    for (Plane& plane : colour) plane = poolMean(plane, 2);
    writePixels(half.canvas(), tile, colour, {});
  });
  return half;
}

}  // namespace

Still::Still(Size size) : size_(size), pages_(3 * sizeof(std::uint16_t) * size.area()) {}

Still::Still(const Raster& raster, PlanePool& pool, Chroma chroma) : Still(raster.size) {
  forEachTile(size_, [&](const Rect& tile) {
    writePixels(canvas(), tile, readColour(raster, tile, chroma, pool), {});
  });
}

Still Still::copy() const {
  Still result(size_);
  std::memcpy(result.pages_.bytes().data(), pages_.bytes().data(), pages_.bytes().size());
  return result;
}

Canvas Still::describe() const {
  return planarCanvas(size_, reinterpret_cast<std::uint8_t*>(pages_.bytes().data()));
}

Still Still::resampled(const Affine& map, Size size, PlanePool& pool) const {
  if (map == Affine{} && size == size_) return copy();
  // Cubic taps alias once they are further apart than the pixels.
  const double step = std::min(std::hypot(map.xx, map.yx), std::hypot(map.xy, map.yy));
  if (step >= 2) return halved(*this, pool).resampled(Affine::zoom(0.5, {}) * map, size, pool);
  Still result(size);
  forEachTile(size, [&](const Rect& tile) {
    const Rect source = sourceOf(tile, map, size_);
    const Affine local =
        Affine::shift(-source.left, -source.top) * map * Affine::shift(tile.left, tile.top);
    Colour colour = readColour(raster(), source, Chroma::exact, pool);
    for (Plane& plane : colour) {
      if (step > 1.6) plane = soften(plane);
      plane.extendMargins();
      plane = resample(plane, local, tile.size());
    }
    writePixels(result.canvas(), tile, colour, {});
  });
  return result;
}

Still Still::sampledLike(const Coding& video, Chroma chroma, PlanePool& pool) const {
  const Layout& layout = video.layout;
  if (layout.components() == 3 && layout.chromaBlock.area() == 1) return copy();
  Still result(size_);
  Coding coding{{layout.model, stillCoding().layout.colour, layout.chromaBlock, 16},
                video.decode,
                video.encode};
  const auto finer = static_cast<float>(1 << (16 - layout.depth));
  for (int row = 0; row < 3; ++row) {
    for (float& weight : coding.encode[row]) weight *= finer;
    for (int column = 0; column < 3; ++column) coding.decode[row][column] /= finer;
  }
  forEachTile(size_, [&](const Rect& tile) {
    const Rect around = tile.grown(2).within(Rect::of(size_));
    std::vector<std::uint8_t> codes(3 * sizeof(std::uint16_t) * around.size().area());
    Canvas coded = planarCanvas(around.size(), codes.data());
    coded.coding = coding;
    writePixels(coded, coded.rect(),
                readColour(raster(), around.cells(2).times(2), Chroma::exact, pool), {});
    writePixels(result.canvas(), tile,
                readColour(coded.view(), tile.moved(-around.left, -around.top), chroma, pool), {});
  });
  return result;
}

Picture Still::toPicture(PlanePool& pool) const {
  Picture picture({PixelFormat::rgba64, size_.width, size_.height});
  const Canvas out = checkedRaster(picture.mutableImage(), "plate");
  forEachTile(size_, [&](const Rect& tile) {
    const Colour colour = readColour(raster(), tile, Chroma::exact, pool);
    for (int y = 0; y < tile.height(); ++y) {
      for (int x = 0; x < tile.width(); ++x) {
        std::array<std::uint16_t, 4> pixel{0, 0, 0, 0xFFFF};
        for (int c = 0; c < 3; ++c) {
          const auto& weights = out.coding.encode[c];
          const float code = weights[0] * colour[0](x, y) + weights[1] * colour[1](x, y) +
                             weights[2] * colour[2](x, y);
          pixel[c] = static_cast<std::uint16_t>(std::lrint(std::clamp(code, 0.0F, 65535.0F)));
        }
        std::memcpy(out.at({0, 0, 4}, tile.left + x, tile.top + y), pixel.data(), sizeof pixel);
      }
    }
  });
  return picture;
}

Affine centreCrop(Size frame, double pixelAspect, Size picture) {
  // A picture with the frame's own proportions in pixels was grabbed from such video, and has
  // its pixel shape too.
  const double proportions =
      static_cast<double>(frame.width) * picture.height / frame.height / picture.width;
  if (std::abs(proportions - 1) < 0.005) {
    return {static_cast<double>(picture.width) / frame.width,   0, 0, 0,
            static_cast<double>(picture.height) / frame.height, 0};
  }
  const double scale = std::min(picture.width / (frame.width * pixelAspect),
                                static_cast<double>(picture.height) / frame.height);
  const double across = scale * pixelAspect;
  return {across, 0,     (picture.width - across * frame.width) / 2,
          0,      scale, (picture.height - scale * frame.height) / 2};
}

}  // namespace platematte
