#pragma once

#include <algorithm>
#include <vector>

namespace platematte {

/// The value below which `share` of the values lie, or 0 if there are none. Reorders them.
inline float quantile(std::vector<float>& values, float share) {
  if (values.empty()) return 0;
  const auto place =
      values.begin() + static_cast<std::ptrdiff_t>(share * static_cast<float>(values.size() - 1));
  std::nth_element(values.begin(), place, values.end());
  return *place;
}

constexpr float squared(float value) { return value * value; }

/// 0 at `from`, 1 at `to`, and flat beyond both.
constexpr float rampOf(float value, float from, float to) {
  return std::clamp((value - from) / (to - from), 0.0F, 1.0F);
}

/// A robust weight: 1 for a small error, a quarter where it equals the scale, soon 0 beyond.
constexpr float inlierWeight(float squaredError, float squaredScale) {
  return squared(squaredScale / (squaredScale + squaredError));
}

/// Variances of a pixel's luma, and of each of its chroma components.
struct Noise {
  float luma = 0;
  float chroma = 0;
};

}  // namespace platematte
