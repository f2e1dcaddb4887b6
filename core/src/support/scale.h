#pragma once

#include "support/plane.h"

namespace platematte {

/// How frames relate to the working size.
struct Scale {
  Size full;
  int factor = 1;  ///< Full-size pixels to a working pixel, each way.

  /// The working pixels that show the frame.
  [[nodiscard]] Size picture() const { return Rect::of(full).cells(factor).size(); }
  /// The size of working planes, which are padded to whole tiles.
  [[nodiscard]] Size working() const {
    return Rect::of(picture()).cells(kGroup).times(kGroup).size();
  }
};

}  // namespace platematte
