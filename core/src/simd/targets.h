// Which instruction set the kernels run on. Only tests and benchmarks choose.
#pragma once

#include <hwy/targets.h>

#include <atomic>
#include <cstdint>
#include <vector>

namespace platematte {

#if HWY_ARCH_ARM_A64

// Every aarch64 CPU has NEON, but Highway 1.0.3 takes it only where there is AES too, which a
// Raspberry Pi 3 or 4 lacks. So Highway is never asked, and vec-inl.h dispatches on this.
inline std::atomic<bool> plainKernels{false};

inline std::vector<std::int64_t> availableTargets() { return {HWY_STATIC_TARGET, HWY_SCALAR}; }
inline void forceTarget(std::int64_t target) { plainKernels = target == HWY_SCALAR; }

#else

/// Those that are built and that this CPU has, from the best to the plain one.
inline std::vector<std::int64_t> availableTargets() { return hwy::SupportedAndGeneratedTargets(); }
/// For the whole process. 0 goes back to the best.
inline void forceTarget(std::int64_t target) { hwy::SetSupportedTargetsForTest(target); }

#endif

}  // namespace platematte
