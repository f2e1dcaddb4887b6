#pragma once

#include "evidence/palette.h"
#include "plate/view.h"

namespace platematte {

/// Each pixel's log odds of subject against plate or shadow, from its colour and from whether it
/// has the plate's texture. They are limited both ways. Variances are multiplied by `tolerance`.
/// `expected` is 1 where the subject was a moment ago, or absent. The result is absent if the
/// whole frame is plainly the plate.
Plane judgePixels(const Colour& frame, const PlateView& view, const Palette::Table& palette,
                  const Plane& expected, float tolerance);

}  // namespace platematte
