#pragma once

#include <cstdint>
#include <vector>

#include "support/grid.h"
#include "support/plane.h"

namespace platematte {

/// A piece of a frame at full size, as I = foreground + (1 − alpha) backdrop.
struct Layers {
  static constexpr int kPlanes = 7;

  /// Alpha, the foreground, which is premultiplied, and the backdrop.
  Planes<kPlanes> planes;
  Plane known;  ///< 1 where the others are, and 0 where they are not.
};

/// The layers of the tiles that were solved in one frame, in 16 bits.
class History {
 public:
  History(Size tiles, int side) : side_(side), tiles_(tiles) {}

  /// Keeps a tile from planes in which it starts at `from`. Several tiles may be kept at once.
  void keep(Point place, const std::array<const Plane*, Layers::kPlanes>& planes, Point from);

  /// A part of the frame. Absent if none of it is known.
  [[nodiscard]] Layers recall(const Rect& rect, PlanePool& pool) const;

  /// Makes every tile unknown. The memory of those that were known is kept for another frame.
  void clear();

  struct Tile {
    std::vector<std::uint16_t> samples;
    bool known = false;
  };

 private:
  int side_;
  Grid<Tile> tiles_;
};

}  // namespace platematte
