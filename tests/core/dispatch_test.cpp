#include <gmock/gmock.h>

#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/dispatch_test.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

std::int64_t ownTarget() { return HWY_TARGET; }

/// The greater relative error of the two rough functions.
float roughError(float value) {
  return std::max(std::abs(firstLane(roughInverse(value)) * value - 1),
                  std::abs(firstLane(roughInverseRoot(value)) * std::sqrt(value) - 1));
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE

#if HWY_ARCH_ARM_A64 && defined(__GLIBC__)
#include <dlfcn.h>
#include <sys/auxv.h>

// Every CPU that qemu offers has AES. This hides it from the whole program, Highway included.
extern "C" unsigned long getauxval(unsigned long type) noexcept {
  const auto real = reinterpret_cast<decltype(&getauxval)>(dlsym(RTLD_NEXT, "getauxval"));
  return type == AT_HWCAP ? real(type) & ~(HWCAP_AES | HWCAP_PMULL) : real(type);
}
#endif

namespace platematte {
namespace {

HWY_EXPORT(ownTarget);
HWY_EXPORT(roughError);

TEST(Dispatch, KernelsRunOnTheForcedTargetAndOtherwiseOnTheBest) {
  const auto targets = availableTargets();
  EXPECT_EQ(targets.back(), HWY_SCALAR);
  for (const std::int64_t target : targets) {
    forceTarget(target);
    EXPECT_EQ(HWY_DYNAMIC_DISPATCH(ownTarget)(), target);
  }
  forceTarget(0);
  EXPECT_EQ(HWY_DYNAMIC_DISPATCH(ownTarget)(), targets.front());
}

TEST(Dispatch, RoughInversesHaveElevenBitsOnEveryTarget) {
  for (const std::int64_t target : availableTargets()) {
    forceTarget(target);
    float worst = 0;
    for (int step = -2000; step <= 2000; ++step) {
      worst = std::max(worst, HWY_DYNAMIC_DISPATCH(roughError)(std::pow(1.01F, step)));
    }
    EXPECT_LT(worst, 1.0F / 2048) << hwy::TargetName(target);
  }
  forceTarget(0);
}

#if HWY_ARCH_ARM_A64 && defined(__GLIBC__)
TEST(Dispatch, NeonRunsOnACpuWithoutAes) {
  // Being asked makes Highway print a warning. The library never asks.
  ASSERT_EQ(hwy::SupportedTargets() & HWY_NEON, 0) << "Highway must see no AES";
  EXPECT_THAT(hwy::TargetName(HWY_DYNAMIC_DISPATCH(ownTarget)()), testing::StartsWith("NEON"));
}
#endif

}  // namespace
}  // namespace platematte
#endif
