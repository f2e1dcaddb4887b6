#include "stream/stages.h"

#include <chrono>

#include "edges/quick.h"
#include "finish/finish.h"
#include "image/resample.h"
#include "paper/paper.h"
#include "plate/full_plate.h"

namespace platematte {
namespace {

/// Runs one stage's work on a frame that has not failed, and times it.
template <class Work>
void attempt(Job& job, double StageTimes::*stage, const Work& work) {
  if (!job.isFrame() || job.failure) return;
  const auto start = std::chrono::steady_clock::now();
  try {
    work();
  } catch (...) {
    job.failure = std::current_exception();
  }
  job.summary.stageTimes.*stage +=
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

std::vector<Member> chooseAgents(const Options& options) {
  const Agents& wanted = options.agents;
  std::vector<Member> agents;
  if (wanted.matting) agents.push_back({makeMattingAgent()});
  if (wanted.background) agents.push_back({makeBackgroundAgent()});
  if (wanted.smoothing)
    agents.push_back({options.denoiser == Denoiser::tv ? makeSmoothingAgent() : makeBm3dAgent()});
  for (const WeightedAgent& own : wanted.own)
    agents.push_back({makeGuestAgent(own.agent), static_cast<float>(own.weight)});
  return agents;
}

Rect boundsOf(const Plane& matte, const Evidence& evidence) {
  if (!matte) return {};
  const Rect all = evidence.bounds();
  const Rect inner = Region::around(matte.crop(all), 0.4F, 0).bounds();
  return inner.empty() ? Rect{} : inner.moved(all.left, all.top);
}

}  // namespace

Stages::Stages(const VideoFormat& format, const Settings& settings, PlanePool& pool)
    : format_(format),
      scale_(settings.scaleFor({format.width, format.height})),
      pool_(pool),
      keeper_(scale_, format, pool),
      consensus_(chooseAgents(settings.options), settings.window),
      cutter_(scale_.full, settings.edges),
      tracker_(scale_) {}

void Stages::shrink(Job& job) const {
  attempt(job, &StageTimes::shrink, [&] {
    job.frame = platematte::shrink(job.input, scale_.factor, scale_.working(), pool_);
  });
}

void Stages::repair(Job& job, const Job* taught) {
  attempt(job, &StageTimes::plate, [&] {
    const Options& options = job.settings->options;
    if (taught != nullptr) {
      const Lesson lesson{taught->frame, taught->repair, taught->draft, taught->evidence.bounds()};
      keeper_.learn(lesson, taught->seconds, options);
      if (taught->draft)
        job.recollection.whereabouts = poolMean(taught->draft, Recollection::kBlock);
      if (options.upkeep) palette_.learn(lesson, taught->seconds);
    }
    job.repair = keeper_.repair(job.frame, job.seconds, std::move(job.request), options);
    job.recollection.palette = palette_.table();
    job.summary.plate = job.repair.report;
  });
}

void Stages::weigh(Job& job) const {
  attempt(job, &StageTimes::evidence, [&] {
    const Plane none;
    const Plane& ignored = job.ignored ? job.ignored->working : none;
    const double sensitivity = job.settings->options.sensitivity;
    job.evidence =
        job.settings->published()
            ? weighAsPublished(job.frame, job.repair, ignored, job.settings->tuning, sensitivity)
            : weighEvidence(job.frame, job.repair, job.recollection, ignored, sensitivity);
    const Evidence& evidence = job.evidence;
    job.layer.emplace(Scene{job.frame, job.repair.plate, evidence.estimate, evidence.cohesion,
                            evidence.active, evidence.solid, job.settings->tuning,
                            job.repair.noise.luma});
  });
}

void Stages::emptyWindow(bool discard, std::vector<JobPtr>& left) {
  std::exception_ptr failure;
  for (const JobPtr& job : window_) {
    job->discard = discard;
    if (failure) job->failure = failure;
    if (!discard) attempt(*job, &StageTimes::consensus, [&] { consensus_.drainOne(); });
    failure = job->failure;
    left.push_back(job);
  }
  window_.clear();
  consensus_.reset();
}

std::vector<JobPtr> Stages::agree(const JobPtr& job) {
  std::vector<JobPtr> left;
  attempt(*job, &StageTimes::consensus, [&] {
    Layer& layer = job->layer.value();
    // Not sooner, or every frame in flight would hold the agents' many planes.
    consensus_.prepare(layer);
    const bool oldestLeft = consensus_.push({job, &layer}) != nullptr;
    if (layer.matte) job->draft = layer.matte.copy();
    window_.push_back(job);
    if (oldestLeft) {
      left.push_back(window_.front());
      window_.pop_front();
    }
  });
  if (!job->isFrame() || job->failure) {
    // What a failure left in the solver is unknown, so the frames that were with it fail too.
    for (const JobPtr& other : window_) other->failure = job->failure;
    emptyWindow(job->discard, left);
    left.push_back(job);
  }
  return left;
}

void Stages::guide(Job& job) const {
  if (job.discard) return;
  attempt(job, &StageTimes::edges, [&] {
    Layer& layer = job.layer.value();
    layer.stillness = {};
    job.evidence.cohesion = {};
    job.summary.iterations = layer.iterations;
    job.summary.residual = layer.residual;
    job.summary.stop = layer.stop;
    const Rect bounds = boundsOf(layer.matte, job.evidence);
    if (job.settings->published()) job.guide.bounds = job.evidence.active.bounds();
    if (bounds.empty() || job.settings->published()) return;
    // Chroma subsampling and scaling reach a few pixels into the transparent part.
    const Options& options = job.settings->options;
    const int reach =
        4 + static_cast<int>(std::ceil(std::max(options.grow, 0.0) + options.feather));
    const int surround = std::max(divideUp(reach, scale_.factor), 2);
    job.guide = job.settings->edges.rounds == 0
                    ? makeQuickGuide(job.frame, layer.matte, bounds, surround)
                    : makeGuide(job.frame, job.repair, layer.matte, bounds, surround);
  });
}

void Stages::cut(Job& job) {
  if (!job.isFrame()) cutter_.forget();
  if (job.discard || (job.isFrame() && !job.settings->options.objects)) tracker_.forget();
  attempt(job, &StageTimes::edges, [&] {
    const Options& options = job.settings->options;
    FullPlate& plate = *job.repair.full;
    plate.meet(job.input, job.repair, scale_);
    {
      const std::scoped_lock lock(plateMutex_);
      plate_ = job.repair.full;
    }
    if (job.discard) return;
    const Take take{job.input, job.output, job.repair, scale_};
    const Guide guide = std::move(job.guide);
    const Plane& matte = job.layer.value().matte;
    const Backdrop backdrop = options.view == View::cutout ? options.backdrop : Backdrop::flat;
    if (job.settings->published()) {
      cutAsPublished(take, matte, backdrop);
    } else {
      cutter_.cut(take, guide, backdrop);
    }

    const Rect subject = cutter_.reachOf(guide, scale_.factor);
    adjustMatte(job.output, subject, options, pool_);
    const bool shadows = options.shadows == Shadows::keep && !subject.empty();
    if (shadows) addShadows(take, job.frame, matte, options.backdrop);
    if (job.ignored)
      clearIgnored(job.output, shadows ? job.input.rect() : subject, job.ignored->full, pool_);
    if (options.objects) {
      const bool mayStart = job.repair.usable && job.repair.report.state == PlateState::fits;
      job.summary.objects = tracker_.update(matte, guide.bounds, job.seconds, mayStart, options);
    }
    drawView(take, options.view, job.summary.objects);
    if ((options.upkeep || job.repair.youth > 0) && job.repair.usable)
      plate.learn(job.input, job.repair, matte, scale_, job.seconds);
  });
}

std::optional<Picture> Stages::plate() const {
  std::unique_lock lock(plateMutex_);
  const std::shared_ptr<const FullPlate> plate = plate_;
  lock.unlock();
  if (!plate) return std::nullopt;
  return plate->snapshot(pool_);
}

std::shared_ptr<const IgnoreMask> Stages::makeIgnoreMask(const Raster& picture) const {
  Still full = Still(picture, pool_)
                   .resampled(centreCrop(scale_.full, format_.pixelAspect, picture.size),
                              scale_.full, pool_);
  Plane working =
      std::move(platematte::shrink(full.raster(), scale_.factor, scale_.working(), pool_)[0]);
  for (int y = 0; y < working.height(); ++y) {
    for (int x = 0; x < working.width(); ++x) working(x, y) = working(x, y) > 200 ? 1 : 0;
  }
  return std::make_shared<IgnoreMask>(IgnoreMask{std::move(full), std::move(working)});
}

}  // namespace platematte
