#pragma once

namespace platematte {

/// The least share of the light that a shadow leaves.
inline constexpr float kDeepestShadow = 0.3F;

}  // namespace platematte
