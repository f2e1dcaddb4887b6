#pragma once

#include <array>
#include <optional>

#include "platematte/image.h"
#include "support/geometry.h"

namespace platematte {

/// A 3x3 matrix and, in the last column, an offset.
using ColourMap = std::array<std::array<float, 4>, 3>;

/// Between the working colours (see Colour) and full-range RGB.
inline constexpr ColourMap kToRgb{
    {{1, 0, 1.402F, 0}, {1, -0.344136F, -0.714136F, 0}, {1, 1.772F, 0, 0}}};
inline constexpr ColourMap kFromRgb{{{0.299F, 0.587F, 0.114F, 0},
                                     {-0.168736F, -0.331264F, 0.5F, 0},
                                     {0.5F, -0.418688F, -0.081312F, 0}}};

/// Where one component's samples are. Both distances count samples.
struct Component {
  int plane = 0;
  int first = 0;
  int step = 1;
};

/// How a pixel format lies in memory.
struct Layout {
  enum class Model { rgb, yuv, grey };

  Model model = Model::rgb;
  std::array<Component, 3> colour;
  Size chromaBlock{1, 1};  ///< The pixels that share a chroma sample.
  int depth = 8;           ///< Bits, with any padding below the value counted in.
  std::optional<Component> alpha = std::nullopt;  ///< Only in formats that can be written.

  [[nodiscard]] int sampleBytes() const { return depth > 8 ? 2 : 1; }
  [[nodiscard]] int components() const { return model == Model::grey ? 1 : 3; }
  [[nodiscard]] float largestCode() const { return static_cast<float>((1 << depth) - 1); }
  [[nodiscard]] Size block(int component) const { return component > 0 ? chromaBlock : Size{1, 1}; }
  [[nodiscard]] Size samples(int component, Size picture) const {
    return {divideUp(picture.width, block(component).width),
            divideUp(picture.height, block(component).height)};
  }
  /// A plane's width in bytes and height in rows; zero for a plane that the format lacks.
  [[nodiscard]] Size planeBytes(int plane, Size picture) const;
};

/// A layout, and what its codes mean.
struct Coding {
  Layout layout;
  ColourMap decode;  ///< From codes to working colours.
  ColourMap encode;
};

/// These throw Error for a format that is not one of the enumerators.
Layout layoutOf(PixelFormat format);
Coding codingOf(const VideoFormat& format);

}  // namespace platematte
