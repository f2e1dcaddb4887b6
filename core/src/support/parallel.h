#pragma once

#include <chrono>
#include <functional>

#include "support/geometry.h"

namespace platematte {

namespace detail {
void runInParallel(int count, const void* body, void (*call)(const void*, int));
}

/// Calls body(0) to body(count − 1) on the current arena. Keeps oneTBB out of the kernels' files.
template <class Body>
void parallelFor(int count, const Body& body) {
  detail::runInParallel(count, &body,
                        [](const void* self, int i) { (*static_cast<const Body*>(self))(i); });
}

/// For tests: unless the seed is 0, every loop takes its tasks in a random order.
void shuffleTasksForTest(unsigned seed);

/// For benchmarks: how long this thread has spent in parallel loops, on arenas of one thread.
std::chrono::steady_clock::duration timeInParallelLoops();

/// Does work with all its parallel loops on the calling thread, which is not one of the stream's.
void runAlone(const std::function<void()>& work);

/// Fewer pixels than this are not worth a task. Work is split by size alone, never by the number
/// of threads, so that sums come out the same on any machine.
inline constexpr int kPixelsPerTask = 36'000;

/// Calls body(band) for horizontal bands, whose heights are multiples of 16 but for the last.
template <class Body>
void forEachBand(const Rect& rect, const Body& body) {
  if (rect.empty()) return;
  const int rows = roundUp(divideUp(kPixelsPerTask, rect.width()), 16);
  parallelFor(divideUp(rect.height(), rows), [&](int i) {
    const int top = rect.top + i * rows;
    body(Rect{rect.left, top, rect.right, std::min(top + rows, rect.bottom)});
  });
}

}  // namespace platematte
