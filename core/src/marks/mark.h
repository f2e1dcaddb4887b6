#pragma once

#include "image/raster.h"
#include "marks/cells.h"
#include "support/scale.h"

namespace platematte::marks {

/// What a user says of one frame.
struct Mark {
  CellMask subject;
  CellMask backdrop;
  Rect box;  ///< In cells. Unless it is empty, the subject fills it, and the masks are clear.
};

inline Size cellsOf(const Scale& scale) {
  return Rect::of(scale.picture()).cells(kCellSide).size();
}

/// From a picture of any size, which is stretched over the frame. Its layout names any alpha.
Mark markOfPicture(const Raster& picture, const Scale& scale, PlanePool& pool);

/// From a box in the frame's pixels. Throws Error if it lies outside them.
Mark markOfBox(const Rect& box, const Scale& scale);

/// The cells in which a picture, stretched over the frame, has any clear pixel.
CellMask clearCellsOf(const Raster& picture, const Scale& scale, PlanePool& pool);

}  // namespace platematte::marks
