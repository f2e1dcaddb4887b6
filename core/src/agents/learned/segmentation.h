#pragma once

#include "plate/observation.h"

namespace platematte {

/// Sets a part of `odds` to the segmentation network's log odds of presence and of alpha. The
/// network sees only that part, whose sides and corner are multiples of 16. `previous` may be
/// empty. `prior` is a matte that may be wrong, from −1 to 1, or is absent.
/// If `twice`, the turned network is asked too.
void segment(const Observation& now, const Observation& previous, const Plane& prior,
             const Rect& part, Planes<2>& odds, bool twice = false);

}  // namespace platematte
