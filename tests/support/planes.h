#pragma once

#include <gtest/gtest.h>

#include <random>

#include "image/raster.h"
#include "simd/targets.h"
#include "support/footage.h"

namespace platematte::test {

/// Lends planes full of NaN, so that any use of an undefined pixel spoils the result.
inline PlanePool& pool() {
  static PlanePool poisoning(true);
  return poisoning;
}

inline Plane randomPlane(Size size, unsigned seed, float low = 0, float high = 1) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<float> values(low, high);
  Plane plane(pool(), size);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) plane(x, y) = values(random);
  }
  return plane;
}

inline Colour randomColour(Size size, unsigned seed) {
  Colour colour{randomPlane(size, seed, 60, 190), randomPlane(size, seed + 1, -25, 25),
                randomPlane(size, seed + 2, -25, 25)};
  for (Plane& plane : colour) plane.extendMargins();
  return colour;
}

inline Plane constantPlane(Size size, float value) { return Plane(pool(), size).filled(value); }

inline Colour colourOf(const Drawing& drawing, unsigned seed) {
  const Picture picture = drawing.photograph(2, seed);
  return shrink(checkedRaster(picture.image(), "drawing"), 1, {drawing.width(), drawing.height()},
                pool());
}

inline float clampedAt(const Plane& plane, int x, int y) {
  return plane(std::clamp(x, 0, plane.width() - 1), std::clamp(y, 0, plane.height() - 1));
}

/// Whether every pixel is within `tolerance` of expected(x, y).
template <class Expected>
testing::AssertionResult matches(const Plane& plane, const Expected& expected, double tolerance) {
  for (int y = 0; y < plane.height(); ++y) {
    for (int x = 0; x < plane.width(); ++x) {
      const double wanted = expected(x, y);
      if (!(std::abs(plane(x, y) - wanted) <= tolerance)) {
        return testing::AssertionFailure()
               << plane(x, y) << " at " << x << "," << y << " is not " << wanted;
      }
    }
  }
  return testing::AssertionSuccess();
}

/// Runs each test once for every instruction set that this CPU has, the plain one included.
class OnEveryTarget : public testing::TestWithParam<std::int64_t> {
 public:
  static auto targets() { return testing::ValuesIn(availableTargets()); }
  /// For tests that compare with the plain kernels, which would prove nothing of those themselves.
  static auto vectorTargets() {
    std::vector<std::int64_t> all = availableTargets();
    std::erase(all, HWY_SCALAR);
    return testing::ValuesIn(all);
  }
  static std::string name(const testing::TestParamInfo<std::int64_t>& target) {
    return hwy::TargetName(target.param);
  }

 protected:
  void SetUp() override { forceTarget(GetParam()); }
  void TearDown() override { forceTarget(0); }

  /// What work() gives with the plain reference kernels.
  template <class Work>
  auto plainly(const Work& work) {
    forceTarget(HWY_SCALAR);
    auto result = work();
    SetUp();
    return result;
  }
};

}  // namespace platematte::test
