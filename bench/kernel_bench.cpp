// Each kernel on one thread, for each instruction set that the CPU has, the plain one included.
#include <benchmark/benchmark.h>

#include "image/filters.h"
#include "image/resample.h"
#include "simd/targets.h"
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
    stages.compare(*job);
    for (std::size_t i = 0; i < stages.agents().size(); ++i) stages.propose(*job, i);
    stages.chooseTiles(*job);
    stages.unmix(*job);
    stages.followMotion(*job);
    state.problem = problem = job->problem;
    state.motion = job->motion;
    for (const Participant& one : stages.agents())
      state.agents.push_back({.weight = 0.25F, .cache = one.agent->prepare(*state.problem)});
    initialise(state, nullptr);
    for (std::size_t i = 0; i < stages.agents().size(); ++i) stages.prepare(*job, i);
    stages.solve(job);
  }

  void propose(std::size_t agent) const { stages.propose(*job, agent); }
  void survey() const {
    job->problem = problem;
    stages.survey(*job);
  }
  void apply(std::size_t agent) {
    const AgentStep step = state.stepOf(agent);
    stages.agents()[agent].agent->apply({&step, 1}, {});
  }

  PlanePool pool;
  Video video{Content::walker, 1920, 1080};
  Picture output{video.output};
  std::shared_ptr<Settings> settings = std::make_shared<Settings>(Options{.window = 1});
  Stages stages{video.input, *settings, pool};
  JobPtr job = std::make_shared<Job>();
  std::shared_ptr<Problem> problem;
  FrameState state;
};

using Kernel = void (*)(Specimen& s, const Plane& luma);
const std::vector<std::pair<std::string, Kernel>> kKernels{
    {"shrink", [](Specimen& s, const Plane&) { s.stages.shrink(*s.job); }},
    {"soften", [](Specimen&, const Plane& luma) { soften(luma); }},
    {"boxMean", [](Specimen&, const Plane& luma) { boxMean(luma, 2); }},
    {"warp", [](Specimen&, const Plane& luma) { warp(luma, Affine::shift(0.3, 1.6)); }},
    {"segmentation", [](Specimen& s, const Plane&) { s.propose(3); }},
    {"segmentationAndUnmixing",
     [](Specimen& s, const Plane&) {
       s.propose(3);
       s.stages.chooseTiles(*s.job);
       s.stages.unmix(*s.job);
     }},
    {"mattingSetUp",
     [](Specimen& s, const Plane&) {
       static_cast<void>(makeMattingAgent()->prepare(*s.state.problem));
     }},
    {"mattingAgent", [](Specimen& s, const Plane&) { s.apply(0); }},
    {"backgroundAgent", [](Specimen& s, const Plane&) { s.apply(1); }},
    {"smoothingAgent", [](Specimen& s, const Plane&) { s.apply(2); }},
    {"mannStep", [](Specimen& s, const Plane&) { mannStep(s.state); }},
    {"survey", [](Specimen& s, const Plane&) { s.survey(); }},
    {"surveyAndRefine",
     [](Specimen& s, const Plane&) {
       s.survey();
       s.stages.refine(*s.job);
     }},
};

void timeKernel(benchmark::State& state, Kernel kernel, std::int64_t target) {
  static Specimen specimen;
  forceTarget(target);
  runAlone([&] {
    while (state.KeepRunning()) kernel(specimen, specimen.state.problem->frame()[0]);
  });
  forceTarget(0);
}

}  // namespace
}  // namespace platematte::bench

int main(int count, char** words) {
  for (const auto& [name, kernel] : platematte::bench::kKernels) {
    for (const std::int64_t target : platematte::availableTargets()) {
      benchmark::RegisterBenchmark(("kernel/" + name + "/" + hwy::TargetName(target)).c_str(),
                                   platematte::bench::timeKernel, kernel, target)
          ->MinTime(0.1)
          ->Unit(benchmark::kMillisecond);
    }
  }
  benchmark::Initialize(&count, words);
  benchmark::RunSpecifiedBenchmarks();
}
