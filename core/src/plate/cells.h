#pragma once

#include "support/plane.h"

namespace platematte {

/// Light and fit are judged in cells of this many working pixels a side.
inline constexpr int kCell = 8;

/// Means over each cell of a frame and of the plate that has been aligned with it.
struct Cells {
  Colour frame;
  Colour plate;
  /// Products of the luma's slopes, across and then down.
  Planes<2> frameSquares;
  Planes<2> plateSquares;
  Planes<2> products;
  Rect covered;  ///< The cells that lie wholly in both pictures.

  [[nodiscard]] float frameTexture(int x, int y) const {
    return frameSquares[0](x, y) + frameSquares[1](x, y);
  }
  [[nodiscard]] float plateTexture(int x, int y) const {
    return plateSquares[0](x, y) + plateSquares[1](x, y);
  }

  /// 1 where the frame shows the plate's texture in whatever light, about 0 where it does not.
  [[nodiscard]] float correlation(int x, int y) const {
    return (products[0](x, y) + products[1](x, y)) /
           std::sqrt(frameTexture(x, y) * plateTexture(x, y) + 1e-3F);
  }
  /// The same for the slopes in one direction.
  [[nodiscard]] float correlation(int x, int y, int direction) const {
    return products[direction](x, y) /
           std::sqrt(frameSquares[direction](x, y) * plateSquares[direction](x, y) + 1e-3F);
  }
};

Colour cellMeans(const Colour& picture);

/// The two soft lumas have extended margins. `covered` is in pixels.
Cells measureCells(const Colour& frameMeans, const Plane& softFrame, const Colour& plate,
                   const Plane& softPlate, const Rect& covered);

}  // namespace platematte
