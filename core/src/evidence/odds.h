#pragma once

#include "image/region.h"
#include "plate/view.h"

namespace platematte {

/// Each pixel's log odds of subject against plate or shadow. They are limited both ways, and are
/// at their lowest outside `region`. Variances are multiplied by `tolerance`.
Plane judgePixels(const Colour& frame, const PlateView& view, const Region& region,
                  float tolerance);

}  // namespace platematte
