// Traces of the graph: how much of the agents' work overlaps work on other frames, and how much
// must wait on the frame before. With PLATEMATTE_TRACE set, the first is also written to that file,
// for Perfetto or chrome://tracing.
#include <benchmark/benchmark.h>

#include <cstdlib>
#include <fstream>
#include <map>
#include <semaphore>
#include <string_view>
#include <thread>
#include <utility>

#include "stream/graph.h"
#include "support/parallel.h"
#include "video.h"

namespace platematte::bench {
namespace {

constexpr int kFrames = 60;
constexpr int kInFlight = 4;

struct Span : TraceEvent {
  std::size_t thread;
  double secondsInLoops;  ///< Known only with one thread.
};

double secondsIn(std::chrono::steady_clock::duration time) {
  return std::chrono::duration<double>(time).count();
}

std::vector<Span> traceOf(const Video& video, int threadCount) {
  std::mutex mutex;  // guards the three below
  std::vector<Span> spans;
  std::map<std::thread::id, std::size_t> threads;
  std::chrono::steady_clock::duration loopsBefore{};
  PlanePool pool;
  const auto settings = std::make_shared<Settings>(Options{});
  Stages stages(video.input, *settings, pool, [&](const TraceEvent& event) {
    const std::scoped_lock lock(mutex);
    spans.push_back(
        {event, threads.emplace(std::this_thread::get_id(), threads.size()).first->second,
         secondsIn(timeInParallelLoops() - std::exchange(loopsBefore, timeInParallelLoops()))});
  });
  std::vector<Picture> outputs(kInFlight, Picture(video.output));
  std::counting_semaphore<> room(kInFlight);
  {
    Graph graph(stages, threadCount, [&](const JobPtr& /*job*/) { room.release(); });
    for (int frame = 0; frame < kFrames; ++frame) {
      room.acquire();
      auto job = std::make_shared<Job>();
      job->settings = settings;
      job->input = checkedRaster(video.imageOf(video.frame(frame)), "input");
      job->output = checkedRaster(outputs[frame % kInFlight].mutableImage(), "output");
      job->seconds = 1.0 / 30;
      job->summary.tag = frame;
      if (frame == 0) {
        job->request.picture =
            std::make_shared<Still>(checkedRaster(video.imageOf(video.plate), "plate"), pool);
      }
      graph.put(std::move(job));
    }
    graph.put(std::make_shared<Job>());
  }
  return spans;
}

void write(const std::vector<Span>& spans, const char* path) {
  std::ofstream file(path);
  const char* separator = "[";
  for (const Span& span : spans) {
    file << separator << R"({"ph":"X","pid":0,"tid":)" << span.thread << R"(,"name":")"
         << span.stage << R"(","ts":)" << std::fixed << 1e6 * secondsIn(span.start - spans[0].start)
         << R"(,"dur":)" << 1e6 * secondsIn(span.end - span.start) << R"(,"args":{"frame":)"
         << span.tag << R"(,"agent":)" << span.agent << "}}";
    separator = ",\n";
  }
  file << "]\n";
}

void trace(benchmark::State& state) {
  const Video video(Content::walker, 1920, 1080);
  std::vector<Span> spans;
  while (state.KeepRunning()) spans = traceOf(video, 0);
  if (const char* path = std::getenv("PLATEMATTE_TRACE")) write(spans, path);

  double total = 0;
  double besideAgents = 0;
  double besideStages = 0;
  for (const Span& own : spans) {
    if (own.agent < 0) continue;
    total += secondsIn(own.end - own.start);
    for (const Span& other : spans) {
      const double both =
          secondsIn(std::min(own.end, other.end) - std::max(own.start, other.start));
      if (other.tag != own.tag && both > 0) (other.agent < 0 ? besideStages : besideAgents) += both;
    }
  }
  state.counters["beside_agents_of_other_frames"] = besideAgents / total;
  state.counters["beside_stages_of_other_frames"] = besideStages / total;
}
BENCHMARK(trace)->Iterations(1)->UseRealTime()->Unit(benchmark::kMillisecond);

/// The chains from one frame to the next, without their parallel loops, as shares of all the work.
void serialChains(benchmark::State& state) {
  constexpr std::uint64_t kFirstSettledFrame = 20;
  const Video video(Content::walker, 1920, 1080);
  std::vector<Span> spans;
  while (state.KeepRunning()) spans = traceOf(video, 1);

  double total = 0;
  std::map<std::string_view, std::map<int, double>> serial;  // by stage and agent
  for (const Span& span : spans) {
    if (span.tag < kFirstSettledFrame) continue;
    total += secondsIn(span.end - span.start);
    serial[span.stage][span.agent] += secondsIn(span.end - span.start) - span.secondsInLoops;
  }
  // Of nodes that run side by side, the slowest counts.
  const auto share = [&](std::string_view stage) {
    double longest = 0;
    for (const auto& [agent, seconds] : serial[stage]) longest = std::max(longest, seconds);
    return longest / total;
  };
  for (const char* stage : {"repair", "solve", "refine"}) state.counters[stage] = share(stage);
  state.counters["feedback"] =
      (share("repair") + share("compare") + share("propose") + share("tiles") + share("unmix") +
       std::max(share("prepare"), share("motion")) + share("solve")) /
      Stages::kFeedbackLag;
}
BENCHMARK(serialChains)->Iterations(1)->UseRealTime()->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace platematte::bench
