// The whole stream, with the time of each stage and the IoU of the last frames, beside two
// yardsticks: MOG2 and a bare copy.
#include <benchmark/benchmark.h>

#include <chrono>
#include <cstring>
#include <fstream>
#include <opencv2/imgproc.hpp>
#include <opencv2/video/background_segm.hpp>

#include "simd/targets.h"
#include "video.h"

namespace platematte::bench {
namespace {

constexpr int kFrames = 60;

struct Run {
  Content content = Content::walker;
  int width = 1920;
  int height = 1080;
  Options options;
  bool plain = false;  ///< The kernels' one-lane reference, in place of SIMD.
  bool live = false;   ///< Each frame is waited for before the next is fed.
};

/// This process's, with the benchmark's own frames.
double residentMegabytes() {
  double pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return pages * 4096 / (1 << 20);
}

void stream(benchmark::State& state, const Run& run) {
  const Video video(run.content, run.width, run.height);
  forceTarget(run.plain ? HWY_SCALAR : 0);
  const double before = residentMegabytes();
  std::vector<Picture> outputs;
  Stream matting(video.input, video.output, run.options);
  outputs.resize(matting.capacity() + 1, Picture(video.output));
  matting.setPlate(video.imageOf(video.plate));

  std::int64_t fed = 0;
  const auto advance = [&] {
    const Frame frame{video.imageOf(video.frame(fed)), outputs[fed % outputs.size()].mutableImage(),
                      static_cast<double>(fed) / 30};
    ++fed;
    Summary summary;
    while (!matting.feed(frame)) summary = matting.fetch(Wait::yes).value();
    return run.live ? matting.fetch(Wait::yes).value() : summary;
  };
  while (fed < 20) advance();

  double slowest = 0;
  while (state.KeepRunning()) {
    const auto start = std::chrono::steady_clock::now();
    const StageTimes times = advance().stageTimes;
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    slowest = std::max(slowest, taken.count());
    for (const auto& [name, seconds] : {std::pair{"shrink", times.shrink},
                                        {"plate", times.plate},
                                        {"evidence", times.evidence},
                                        {"consensus", times.consensus},
                                        {"edges", times.edges}})
      state.counters[name].value += 1e3 * seconds / kFrames;
  }
  if (run.live) state.counters["slowest"] = 1e3 * slowest;
  state.counters["MB"] = residentMegabytes() - before;
  matting.drain();
  while (matting.fetch(Wait::yes)) {
  }
  const auto kept = std::ssize(outputs);
  for (std::int64_t number = fed - kept; number < fed; ++number) {
    state.counters["IoU"].value +=
        video.iou(number, outputs[number % kept].mutableImage()) / static_cast<double>(kept);
  }
  forceTarget(0);
}

void mog2(benchmark::State& state) {
  const Video video(Content::walker, 1920, 1080);
  const auto model = cv::createBackgroundSubtractorMOG2();
  cv::Mat colour;
  cv::Mat mask;
  cv::cvtColor(video.plate, colour, cv::COLOR_YUV2BGR_I420);
  model->apply(colour, mask);
  for (std::int64_t number = 0; state.KeepRunning(); ++number) {
    cv::cvtColor(video.frame(number), colour, cv::COLOR_YUV2BGR_I420);
    model->apply(colour, mask, 0.001);
  }
}

void bareCopy(benchmark::State& state) {
  const Video video(Content::walker, 1920, 1080);
  std::vector<Picture> outputs(5, Picture(video.output));
  for (std::size_t number = 0; state.KeepRunning(); ++number) {
    const cv::Mat& frame = video.frame(static_cast<std::int64_t>(number));
    const MutableImage to = outputs[number % outputs.size()].mutableImage();
    std::memcpy(to.planes[0], frame.data, frame.total());
    std::memset(to.planes[3], 255, frame.total() * 2 / 3);
    benchmark::ClobberMemory();
  }
}

void perFrame(benchmark::internal::Benchmark* benchmark) {
  benchmark->Iterations(kFrames)->UseRealTime()->MeasureProcessCPUTime()->Unit(
      benchmark::kMillisecond);
}

BENCHMARK(bareCopy)->Apply(perFrame);
BENCHMARK(mog2)->Apply(perFrame);
BENCHMARK_CAPTURE(stream, default, Run{})->Apply(perFrame);
BENCHMARK_CAPTURE(stream, one_thread, Run{.options = {.threads = 1}})->Apply(perFrame);
BENCHMARK_CAPTURE(stream, scalar, Run{.plain = true})->Apply(perFrame);
BENCHMARK_CAPTURE(stream, fast, Run{.options = {.preset = Preset::fast}})->Apply(perFrame);
BENCHMARK_CAPTURE(stream, best, Run{.options = {.preset = Preset::best}})->Apply(perFrame);
BENCHMARK_CAPTURE(stream, empty, Run{Content::empty})->Apply(perFrame);
BENCHMARK_CAPTURE(stream, worst, Run{Content::everywhere})->Apply(perFrame);
BENCHMARK_CAPTURE(stream, live, Run{.options = {.window = 1}, .live = true})->Apply(perFrame);
BENCHMARK_CAPTURE(stream, 640x360, Run{.width = 640, .height = 360})->Apply(perFrame);
BENCHMARK_CAPTURE(stream, 3840x2160, Run{.width = 3840, .height = 2160})->Apply(perFrame);
BENCHMARK_CAPTURE(stream, 8192x4320, Run{.width = 8192, .height = 4320})->Apply(perFrame);

}  // namespace
}  // namespace platematte::bench
