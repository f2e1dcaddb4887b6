#pragma once

#include "image/region.h"
#include "plate/observation.h"

namespace platematte {

/// How the subject has moved since the frame before, at the working size.
struct Motion {
  /// One vector serves a block, which is a tile of the consensus.
  static constexpr Size kBlock{Region::kTile, 8};

  struct Vector {
    float x = 0;  ///< The block was this far to the right in the frame before,
    float y = 0;  ///< and this far down. It was wholly in the picture.
  };

  /// Calls body(block, vector) for the blocks of a run of tiles.
  template <class Body>
  void forEachBlock(const Rect& run, const Body& body) const {
    for (int top = run.top; top < run.bottom; top += kBlock.height) {
      for (int left = run.left; left < run.right; left += kBlock.width)
        body(Rect::of(kBlock, {left, top}), vectors(left / kBlock.width, top / kBlock.height));
    }
  }

  Grid<Vector> vectors;  ///< Zero outside the region for which they were found.
  /// 1 where a pixel is as it was where its block came from, and 0 where it is not, as when it
  /// has just been uncovered or could not be followed. Zero outside that region.
  Plane confidence;
};

enum class MotionModel {
  none,      ///< Every pixel is taken to be as it was.
  still,     ///< Nothing moves, but a pixel may change.
  followed,  ///< Blocks move.
};

/// Finds the motion within `region`. `matte` is a rough one, and `previous` may be empty.
Motion estimateMotion(const Observation& now, const Observation& previous, const Region& region,
                      const Plane& matte, MotionModel model);

}  // namespace platematte
