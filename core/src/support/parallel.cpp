#include "support/parallel.h"

#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <atomic>
#include <numeric>
#include <random>
#include <vector>

namespace platematte {
namespace {

std::atomic<unsigned> shuffleSeed = 0;
thread_local std::chrono::steady_clock::duration timeInLoops{};

}  // namespace

void shuffleTasksForTest(unsigned seed) { shuffleSeed = seed; }

std::chrono::steady_clock::duration timeInParallelLoops() { return timeInLoops; }

void runAlone(const std::function<void()>& work) { tbb::task_arena(1).execute(work); }

void detail::runInParallel(int count, const void* body, void (*call)(const void*, int)) {
  if (count > 1 && shuffleSeed.load(std::memory_order_relaxed) != 0) {
    std::vector<int> order(count);
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin(), order.end(), std::minstd_rand(shuffleSeed++));
    for (const int i : order) call(body, i);
    return;
  }
  if (count <= 1) {
    if (count == 1) call(body, 0);
    return;
  }
  if (tbb::this_task_arena::max_concurrency() == 1) {
    // Setting the total, and not adding to it, counts a loop inside this one only once.
    const auto origin = std::chrono::steady_clock::now() - timeInLoops;
    for (int i = 0; i < count; ++i) call(body, i);
    timeInLoops = std::chrono::steady_clock::now() - origin;
    return;
  }
  // Without isolation, a thread that waits here could take on a whole stage of another frame,
  // and hold up this one, or come back for a lock that it already has.
  tbb::this_task_arena::isolate(
      [&] { tbb::parallel_for(0, count, [&](int i) { call(body, i); }); });
}

}  // namespace platematte
