#include "image/layout.h"

#include <Eigen/Core>
#include <Eigen/LU>

namespace platematte {
namespace {

using Model = Layout::Model;
using Transform = Eigen::Matrix4d;

Layout planar(Size chromaBlock, int depth = 8) {
  return {Model::yuv, {{{0}, {1}, {2}}}, chromaBlock, depth};
}

Layout semiPlanar(int depth) { return {Model::yuv, {{{0}, {1, 0, 2}, {1, 1, 2}}}, {2, 2}, depth}; }

Layout packed(Model model, std::array<int, 3> places, int step, int depth = 8) {
  return {
      model, {{{0, places[0], step}, {0, places[1], step}, {0, places[2], step}}}, {1, 1}, depth};
}

Layout withAlpha(Layout layout, Component alpha) {
  layout.alpha = alpha;
  return layout;
}

Transform rgbToYuv(Matrix matrix) {
  const auto weigh = [](double red, double blue) {
    const Eigen::RowVector4d luma(red, 1 - red - blue, blue, 0);
    Transform map = Transform::Identity();
    map.row(0) = luma;
    map.row(1) = (Eigen::RowVector4d::UnitZ() - luma) / (2 * (1 - blue));
    map.row(2) = (Eigen::RowVector4d::UnitX() - luma) / (2 * (1 - red));
    return map;
  };
  switch (matrix) {
    case Matrix::bt601:
      return weigh(0.299, 0.114);
    case Matrix::bt709:
      return weigh(0.2126, 0.0722);
    case Matrix::bt2020:
      return weigh(0.2627, 0.0593);
    case Matrix::smpte240m:
      return weigh(0.212, 0.087);
    case Matrix::fcc:
      return weigh(0.30, 0.11);
  }
  throw Error("unknown colour matrix");
}

/// From full-range components on the scale of 0 to 255, to codes.
Transform quantiser(const Layout& layout, Range range) {
  const bool limited =
      range == Range::automatic ? layout.model == Model::yuv : range == Range::limited;
  const double unit = 1 << (layout.depth - 8);
  Transform map = Transform::Identity();
  for (int c = 0; c < layout.components(); ++c) {
    const bool chroma = layout.model == Model::yuv && c > 0;
    map(c, c) = (limited ? (chroma ? 224 : 219) * unit : layout.largestCode()) / 255;
    map(c, 3) = chroma ? 128 * unit : (limited ? 16 * unit : 0);
  }
  return map;
}

ColourMap toMap(const Transform& transform) {
  ColourMap map{};
  for (int row = 0; row < 3; ++row) {
    for (int column = 0; column < 4; ++column) {
      map[row][column] = static_cast<float>(transform(row, column));
    }
  }
  return map;
}

}  // namespace

Size Layout::planeBytes(int plane, Size picture) const {
  Size most;
  const auto include = [&](const Component& component, Size count) {
    if (component.plane != plane) return;
    most.width = std::max(most.width, count.width * component.step * sampleBytes());
    most.height = std::max(most.height, count.height);
  };
  for (int c = 0; c < components(); ++c) include(colour[c], samples(c, picture));
  if (alpha) include(*alpha, picture);
  return most;
}

Layout layoutOf(PixelFormat format) {
  switch (format) {
    case PixelFormat::i420:
      return planar({2, 2});
    case PixelFormat::yv12:
      return {Model::yuv, {{{0}, {2}, {1}}}, {2, 2}};
    case PixelFormat::nv12:
      return semiPlanar(8);
    case PixelFormat::yuy2:
      return {Model::yuv, {{{0, 0, 2}, {0, 1, 4}, {0, 3, 4}}}, {2, 1}};
    case PixelFormat::uyvy:
      return {Model::yuv, {{{0, 1, 2}, {0, 0, 4}, {0, 2, 4}}}, {2, 1}};
    case PixelFormat::y42b:
      return planar({2, 1});
    case PixelFormat::y444:
      return planar({1, 1});
    case PixelFormat::gray8:
      return {Model::grey, {}};
    case PixelFormat::rgb:
      return packed(Model::rgb, {0, 1, 2}, 3);
    case PixelFormat::bgr:
      return packed(Model::rgb, {2, 1, 0}, 3);
    case PixelFormat::rgbx:
      return packed(Model::rgb, {0, 1, 2}, 4);
    case PixelFormat::bgrx:
      return packed(Model::rgb, {2, 1, 0}, 4);
    case PixelFormat::xrgb:
      return packed(Model::rgb, {1, 2, 3}, 4);
    case PixelFormat::xbgr:
    case PixelFormat::abgr:
      return packed(Model::rgb, {3, 2, 1}, 4);
    case PixelFormat::i420_10:
      return planar({2, 2}, 10);
    case PixelFormat::i422_10:
      return planar({2, 1}, 10);
    case PixelFormat::y444_10:
      return planar({1, 1}, 10);
    case PixelFormat::p010:
      return semiPlanar(16);
    case PixelFormat::rgba64:
      return withAlpha(packed(Model::rgb, {0, 1, 2}, 4, 16), {0, 3, 4});
    case PixelFormat::bgra:
      return withAlpha(packed(Model::rgb, {2, 1, 0}, 4), {0, 3, 4});
    case PixelFormat::rgba:
      return withAlpha(packed(Model::rgb, {0, 1, 2}, 4), {0, 3, 4});
    case PixelFormat::argb:
      return withAlpha(packed(Model::rgb, {1, 2, 3}, 4), {0, 0, 4});
    case PixelFormat::ayuv:
      return withAlpha(packed(Model::yuv, {1, 2, 3}, 4), {0, 0, 4});
    case PixelFormat::a420:
      return withAlpha(planar({2, 2}), {3});
    case PixelFormat::a444_10:
      return withAlpha(planar({1, 1}, 10), {3});
  }
  throw Error("unknown pixel format");
}

Coding codingOf(const VideoFormat& format) {
  const Layout layout = layoutOf(format.pixels);
  Transform encode = rgbToYuv(Matrix::bt601).inverse();
  if (layout.model != Model::rgb) encode = rgbToYuv(format.matrix) * encode;
  // P010's ten bits stand at the top of the word, and the rest are zero even for white.
  encode = format.pixels == PixelFormat::p010
               ? Transform(Eigen::Vector4d(64, 64, 64, 1).asDiagonal() *
                           quantiser(planar({2, 2}, 10), format.range) * encode)
               : Transform(quantiser(layout, format.range) * encode);
  return {layout, toMap(encode.inverse()), toMap(encode)};
}

}  // namespace platematte
