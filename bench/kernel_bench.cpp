// Each kernel on one thread, for each instruction set that the CPU has, the plain one included.
#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include "evidence/odds.h"
#include "image/filters.h"
#include "image/resample.h"
#include "plate/full_plate.h"
#include "stream/stages.h"
#include "video.h"

namespace platematte::bench {
namespace {

/// One 1080p frame that has been through the stages, so that each kernel gets its real input.
struct Specimen {
  Specimen() {
    job->settings = settings;
    job->input = checkedRaster(video.imageOf(video.frame(0)), "input");
    job->output = checkedRaster(output.mutableImage(), "output");
    job->request.picture =
        std::make_shared<Still>(checkedRaster(video.imageOf(video.plate), "plate"), pool);
    stages.shrink(*job);
    stages.repair(*job, nullptr);
    stages.weigh(*job);
    stages.agree(job);
    job->repair.full->meet(job->input, job->repair, scale);
    guide = makeGuide(job->frame, job->repair, layer().matte, job->evidence.bounds(), 2);
  }

  [[nodiscard]] Layer& layer() const { return job->layer.value(); }

  PlanePool pool;
  Video video{Content::walker, 1920, 1080};
  Picture output{video.output};
  std::shared_ptr<Settings> settings = std::make_shared<Settings>(Options{.window = 1});
  Scale scale = settings->scaleFor({1920, 1080});
  Stages stages{video.input, *settings, pool};
  JobPtr job = std::make_shared<Job>();
  Guide guide;
};

void applyAgent(const Specimen& specimen, const SolverAgent& agent, std::size_t seat) {
  const Turn turn = specimen.layer().turn(seat);
  agent.apply({&turn, 1}, {});
}

using Kernel = void (*)(Specimen& s, Job& job);
const std::vector<std::pair<std::string, Kernel>> kKernels{
    {"shrink", [](Specimen& s, Job& job) { s.stages.shrink(job); }},
    {"soften", [](Specimen&, Job& job) { soften(job.frame[0]); }},
    {"boxMean", [](Specimen&, Job& job) { boxMean(job.frame[0], 2); }},
    {"warp", [](Specimen&, Job& job) { warp(job.frame[0], Affine::shift(0.3, 1.6)); }},
    {"relight",
     [](Specimen&, Job& job) { relight(job.frame, job.repair.light, kCell, job.frame[0].rect()); }},
    {"judgePixels",
     [](Specimen&, Job& job) {
       judgePixels(job.frame, job.repair, *job.recollection.palette, {}, 1);
     }},
    {"mattingSetUp",
     [](Specimen& s, Job&) { static_cast<void>(makeMattingAgent()->prepare(s.layer().scene)); }},
    {"mattingAgent", [](Specimen& s, Job&) { applyAgent(s, *makeMattingAgent(), 0); }},
    {"backgroundAgent", [](Specimen& s, Job&) { applyAgent(s, *makeBackgroundAgent(), 1); }},
    {"smoothingAgent", [](Specimen& s, Job&) { applyAgent(s, *makeSmoothingAgent(), 2); }},
    {"reconcile", [](Specimen& s, Job&) { reconcile(s.layer()); }},
    {"makeGuide",
     [](Specimen& s, Job& job) {
       makeGuide(job.frame, job.repair, s.layer().matte, job.evidence.bounds(), 2);
     }},
    {"cut",
     [](Specimen& s, Job& job) {
       Cutter(s.scale.full, s.settings->edges)
           .cut({job.input, job.output, job.repair, s.scale}, s.guide, Backdrop::flat);
     }},
};

void timeKernel(benchmark::State& state, Kernel kernel, std::int64_t target) {
  static Specimen specimen;
  hwy::SetSupportedTargetsForTest(target);
  runAlone([&] {
    while (state.KeepRunning()) kernel(specimen, *specimen.job);
  });
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace
}  // namespace platematte::bench

int main(int count, char** words) {
  for (const auto& [name, kernel] : platematte::bench::kKernels) {
    for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
      benchmark::RegisterBenchmark(("kernel/" + name + "/" + hwy::TargetName(target)).c_str(),
                                   platematte::bench::timeKernel, kernel, target)
          ->MinTime(0.1)
          ->Unit(benchmark::kMillisecond);
    }
  }
  benchmark::Initialize(&count, words);
  benchmark::RunSpecifiedBenchmarks();
}
