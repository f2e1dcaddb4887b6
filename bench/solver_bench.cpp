// What the warm start saves: the iterations that reach one residual, warm and cold.
// And the share of frames that reach the tolerance with the defaults.
#include <benchmark/benchmark.h>

#include "support/footage.h"

namespace platematte::test {
namespace {

Footage walking(bool moving) {
  const Drawing backdrop = scene::room(480, 270);
  Footage footage{.frames = 30, .plate = backdrop};
  footage.picture = [=](int frame) {
    const float time = moving ? static_cast<float>(frame) : 0;
    return scene::person(480, 270,
                         {.centre = 0.3F + 0.008F * time, .stride = 0.3F * time, .hair = true})
        .over(backdrop);
  };
  return footage;
}

void iterationsToConverge(benchmark::State& state) {
  Footage footage = walking(state.range(0) != 0);
  footage.options = {
      .window = 1,
      .tuning = {{"warm-start", state.range(1)}, {"iterations", 500}, {"tolerance", 0.01}}};
  double iterations = 0;
  while (state.KeepRunning()) {
    const std::vector<Shot> shots = matte(footage);
    // The first frames have nothing to start from, either way.
    for (int frame = 5; frame < footage.frames; ++frame)
      iterations += shots[frame].summary.iterations;
  }
  state.counters["iterations_a_frame"] = {iterations / (footage.frames - 5),
                                          benchmark::Counter::kAvgIterations};
}
BENCHMARK(iterationsToConverge)
    ->ArgNames({"moving", "warm"})
    ->ArgsProduct({{0, 1}, {0, 1}})
    ->Iterations(1)
    ->Unit(benchmark::kMillisecond);

void convergedFrames(benchmark::State& state) {
  Footage footage = walking(state.range(0) != 0);
  footage.options.preset = state.range(1) != 0 ? Preset::best : Preset::balanced;
  while (state.KeepRunning()) {
    for (const Shot& shot : matte(footage)) {
      state.counters["converged"].value +=
          shot.summary.stop == StopReason::converged ? 1.0 / footage.frames : 0;
      state.counters["residual"].value += shot.summary.residual / footage.frames;
    }
  }
}
BENCHMARK(convergedFrames)
    ->ArgNames({"moving", "best"})
    ->ArgsProduct({{0, 1}, {0, 1}})
    ->Iterations(1)
    ->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace platematte::test
