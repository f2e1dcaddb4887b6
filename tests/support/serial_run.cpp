#include "support/serial_run.h"

#include <random>

namespace platematte::test {
namespace {

/// Tasks that each wait for some of those that were added before.
class Schedule {
 public:
  static constexpr int kNone = -1;

  int add(std::vector<int> after, std::function<void()> work) {
    std::erase(after, kNone);
    tasks_.push_back({std::move(after), std::move(work)});
    return static_cast<int>(tasks_.size()) - 1;
  }

  void run(unsigned seed) {
    std::mt19937 random(seed);
    const auto done = [&](int task) { return !tasks_[task].work; };
    for (std::size_t left = tasks_.size(); left > 0; --left) {
      std::vector<Task*> ready;
      for (Task& task : tasks_) {
        if (task.work && std::ranges::all_of(task.after, done)) ready.push_back(&task);
      }
      Task& next = *ready[seed == 0 ? 0 : random() % ready.size()];
      next.work();
      next.work = nullptr;
    }
  }

 private:
  struct Task {
    std::vector<int> after;
    std::function<void()> work;
  };

  std::vector<Task> tasks_;
};

}  // namespace

SerialRun::SerialRun(const Footage& footage, PlanePool& pool, unsigned seed)
    : problems(footage.frames + 1) {
  const auto settings = std::make_shared<Settings>(footage.options);
  const Picture plate = footage.plate.value().photograph(footage.noise);
  for (int frame = 0; frame < footage.frames; ++frame) {
    Job& job = *jobs.emplace_back(std::make_shared<Job>());
    inputs.push_back(footage.photograph(frame));
    job.input = checkedRaster(inputs.back().image(), "input");
    job.output = checkedRaster(outputs.emplace_back(plate.image().format).mutableImage(), "output");
    job.settings = settings;
    job.summary.tag = frame;
    job.seconds = frame == 0 ? 1 / footage.rate : frame / footage.rate - (frame - 1) / footage.rate;
  }
  jobs[0]->request.picture = std::make_shared<Still>(checkedRaster(plate.image(), "plate"), pool);
  jobs.push_back(std::make_shared<Job>());

  Stages stages(plate.image().format, *settings, pool);
  Schedule schedule;
  int repaired = Schedule::kNone;
  std::vector<int> solved;
  for (int frame = 0; frame <= footage.frames; ++frame) {
    Job* job = jobs[frame].get();
    const auto forEachAgent = [&](int after, void (Stages::*step)(Job&, std::size_t) const) {
      std::vector<int> tasks;
      for (std::size_t i = 0; i < stages.agents().size(); ++i)
        tasks.push_back(
            schedule.add({after}, [&stages, step, job, i] { (stages.*step)(*job, i); }));
      return tasks;
    };
    const int back = frame - Stages::kFeedbackLag;
    const int shrunk = schedule.add({}, [&, job] { stages.shrink(*job); });
    repaired = schedule.add(
        {shrunk, repaired, back >= 0 ? solved[back] : Schedule::kNone},
        [&, job, back] { stages.repair(*job, back >= 0 ? jobs[back].get() : nullptr); });
    const int compared = schedule.add({repaired}, [&, job] { stages.compare(*job); });
    const int tiled = schedule.add(forEachAgent(compared, &Stages::propose), [&, job, frame] {
      stages.chooseTiles(*job);
      problems[frame] = job->problem;
    });
    const int unmixed = schedule.add({tiled}, [&, job] { stages.unmix(*job); });
    std::vector<int> prepared = forEachAgent(unmixed, &Stages::prepare);
    prepared.push_back(schedule.add({unmixed}, [&, job] { stages.followMotion(*job); }));
    if (frame > 0) prepared.push_back(solved.back());
    solved.push_back(schedule.add(prepared, [&, frame] { stages.solve(jobs[frame]); }));
  }
  int refined = Schedule::kNone;
  for (int frame = 0; frame < footage.frames; ++frame) {
    Job* job = jobs[frame].get();
    const int leaves = solved[std::min(frame + footage.options.delay(), footage.frames)];
    const int surveyed = schedule.add({leaves}, [&, job] { stages.survey(*job); });
    refined = schedule.add({surveyed, refined}, [&, job] { stages.refine(*job); });
  }
  schedule.run(seed);
  for (const JobPtr& job : jobs) {
    if (job->failure) std::rethrow_exception(job->failure);
  }
}

}  // namespace platematte::test
