#include "stream/stages.h"

#include <utility>

#include "agents/unmix.h"
#include "consensus/doubt.h"
#include "consensus/measures.h"
#include "consensus/tiles.h"
#include "evidence/changes.h"
#include "evidence/review.h"
#include "finish/finish.h"
#include "image/filters.h"
#include "plate/full_plate.h"
#include "support/parallel.h"

namespace platematte {
namespace {

const Plane& ignoredIn(const Job& job) {
  static const Plane kNone;
  return job.ignored ? job.ignored->working : kNone;
}

AgentInput inputOf(const Job& job, const Observation& now, const Scale& scale) {
  return {.now = now,
          .previous = job.previous,
          .changed = job.changed,
          .ignored = ignoredIn(job),
          .tuning = job.settings->parts.tuning,
          .sensitivity = job.settings->options.sensitivity,
          .factor = scale.factor,
          .tag = job.summary.tag,
          .guide = &job.guide};
}

/// Beside the matting network, the background agent's vote only amends the learned agent's. It
/// stands by itself where the plate holds a subject, of which neither the network nor a mark knows.
void mergeVotes(const AgentInput& input, std::span<const Participant> agents, Problem& problem) {
  std::optional<Proposal>* background = slotOf(problem, agents, Role::background);
  std::optional<Proposal>* learned = slotOf(problem, agents, Role::learned);
  if (!problem.tuning.mattingNetwork || background == nullptr || !*background ||
      learned == nullptr || !*learned)
    return;
  const Plane& spared = problem.plate().spared;
  if (spared && priorOf(input) == nullptr) {
    (*background)->confidence = dilate(spared, 2);
    return;
  }
  if ((*learned)->matte) problem.veils = reviewVote(input, **background, **learned);
  // A plate that holds the subject would seem to show through it.
  if (spared) problem.veils = {};
  background->reset();
}

/// Once the nodes that run side by side have all run: their first failure becomes the frame's.
void collectNodes(Job& job, double StageTimes::*time) {
  const auto collect = [&](NodeResult& result) {
    if (!job.failure) job.failure = result.failure;
    job.summary.stageTimes.*time += std::exchange(result.seconds, 0);
  };
  std::ranges::for_each(job.agents, collect);
  collect(job.motionResult);
}

void takeSolution(Job& job, const FrameState& state) {
  if (state.matte) job.matte = state.matte.copy();
  job.summary.iterations = state.iterations;
  job.summary.residual = state.residual;
  job.summary.stop = state.stop;
}

/// A working matte, with 1 under a mask. Either may be absent.
Plane joined(Plane matte, const Plane& mask) {
  if (!matte) return mask ? mask.copy() : Plane();
  if (mask) replaceUnder(mask, mask, matte);
  return matte;
}

/// The same, with the subject that the job's guide marks.
Plane withGuided(Plane matte, const Job& job) {
  return joined(std::move(matte), job.guide.subject);
}

/// The backdrop that the cut-out is made with. What replaces a cut-out needs its own colours.
Backdrop backdropOf(const Options& options) {
  const bool cutout = options.view == View::cutout && options.over == Over::nothing;
  return cutout ? options.backdrop : Backdrop::flat;
}

/// What the subject is to be put on. It is empty if that is nothing.
Behind behindOf(const Job& job, const FullFrame& frame) {
  const AllOptions& options = job.settings->options;
  if (options.view != View::cutout || options.over == Over::nothing) return {};
  if (options.over == Over::picture) return pictureBehind(frame, job.overPicture.get());
  return blurBehind(frame, *job.frame, *job.repair,
                    withGuided(job.presence ? job.presence.copy() : Plane(), job),
                    options.blurRadius);
}

/// Replaces the cut-out with what the options ask to see, if that is anything else.
void present(const Job& job, const FullFrame& frame, const Rect& subject, const Behind& behind) {
  const Options& options = job.settings->options;
  if (options.view == View::agents) {
    drawPanes(frame, job.panes, job.matte);
  } else if (options.view != View::cutout) {
    drawView(frame, options.view, job.summary.objects);
  } else if (behind) {
    putOver(frame, subject, behind);
  }
}

}  // namespace

Stages::Stages(const VideoFormat& format, const Settings& settings, PlanePool& pool,
               std::function<void(const TraceEvent&)> trace)
    : format_(format),
      scale_(settings.scaleFor({format.width, format.height})),
      pool_(pool),
      trace_(std::move(trace)),
      agents_(chooseAgents(settings.options)),
      keeper_(scale_, format, pool),
      marker_(marks::cellsOf(scale_)),
      consensus_(agents_, settings.parts.window),
      tracker_(scale_) {}

template <class Work>
void Stages::timed(TraceEvent event, double& seconds, std::exception_ptr& failure,
                   const Work& work) const {
  event.start = std::chrono::steady_clock::now();
  try {
    const PlanePool::Scratch scratch(pool_);
    work();
  } catch (...) {
    failure = std::current_exception();
  }
  event.end = std::chrono::steady_clock::now();
  seconds += std::chrono::duration<double>(event.end - event.start).count();
  if (trace_) trace_(event);
}

template <class Work>
void Stages::attempt(Job& job, const char* stage, double StageTimes::*time,
                     const Work& work) const {
  if (job.isLive())
    timed({stage, -1, job.summary.tag}, job.summary.stageTimes.*time, job.failure, work);
}

template <class Work>
void Stages::attemptForAgent(Job& job, const char* stage, std::size_t agent,
                             const Work& work) const {
  if (!job.isLive()) return;
  AgentResult& result = job.agents[agent];
  timed({stage, static_cast<int>(agent), job.summary.tag}, result.seconds, result.failure,
        [&] { work(*agents_[agent].agent, result); });
}

void Stages::shrink(Job& job) const {
  attempt(job, "shrink", &StageTimes::shrink, [&] {
    job.agents.resize(agents_.size());
    job.frame = std::make_shared<Colour>(
        platematte::shrink(job.input, scale_.factor, scale_.working(), pool_));
    if (job.settings->options.inputAlpha == InputAlpha::guide)
      job.guide = readGuide(job.input, scale_, pool_);
  });
}

void Stages::repair(Job& job, const Job* earlier) {
  // If this frame has failed, what the user asked of the plate waits for the next.
  if (job.request.any()) request_ = std::move(job.request);
  marker_.request(std::move(job.marking));
  attempt(job, "repair", &StageTimes::plate, [&] {
    const AllOptions& options = job.settings->options;
    const PlateSettings wanted{job.settings->parts.repairsPlate, options.upkeep,
                               options.absorbAfter};
    if (earlier != nullptr) {
      keeper_.learn({*earlier->frame, *earlier->repair, earlier->draft, earlier->bounds},
                    earlier->seconds, wanted);
    }
    job.repair = keeper_.repair(*job.frame, marker_.shielded(job.guide.subject), job.seconds,
                                std::exchange(request_, {}), wanted);
    marks::Followed followed =
        marker_.follow(job.frame, job.repair, lastSeen_, job.seconds, options.onlyMarked);
    job.repair = keeper_.amend(*job.frame, followed.unknown,
                               options.upkeep ? std::move(followed.denied) : Plane(), job.repair);
    job.guide.prior = std::move(followed.prior);
    job.previous = lastSeen_;
    job.summary.plate = job.repair->report;
  });
  lastSeen_ = job.isLive() ? Observation{job.frame, job.repair} : Observation{};
}

void Stages::compare(Job& job) const {
  attempt(job, "compare", &StageTimes::evidence, [&] {
    if (!job.repair->usable) return;
    job.changed =
        findChanges(*job.frame, *job.repair, toleranceOf(job.settings->options.sensitivity));
  });
}

void Stages::propose(Job& job, std::size_t agent) const {
  attemptForAgent(job, "propose", agent, [&](const SolverAgent& own, AgentResult& result) {
    if (job.repair->usable)
      result.proposal = own.propose(inputOf(job, {job.frame, job.repair}, scale_));
  });
}

void Stages::chooseTiles(Job& job) const {
  collectNodes(job, &StageTimes::evidence);
  attempt(job, "tiles", &StageTimes::evidence, [&] {
    auto problem = std::make_shared<Problem>(Problem{{job.frame, job.repair},
                                                     std::move(job.previous),
                                                     job.settings->parts.tuning,
                                                     job.summary.tag});
    for (AgentResult& result : job.agents) problem->proposals.push_back(std::move(result.proposal));
    job.summary.motion = measureMotion(*problem, scale_.picture());
    // The guide agent comes last.
    const std::optional<Proposal>& last = problem->proposals.back();
    const Proposal* guide = agents_.back().role == Role::guide && last ? &*last : nullptr;
    const Plane none;
    const Prior* prior = job.guide.prior.get();
    const Plane& guided = guide != nullptr ? guide->confidence : none;
    const Plane overruled = prior != nullptr ? joined(prior->weight.copy(), guided) : Plane();
    job.summary.disagreement = measureDisagreement(
        *problem, ignoredIn(job), overruled ? overruled : guided, scale_.picture());
    mergeVotes(inputOf(job, problem->now, scale_), agents_, *problem);
    for (std::size_t i = 0; job.settings->options.view == View::agents && i < agents_.size(); ++i)
      job.panes.push_back(paneOf(agents_[i].role, problem->proposals[i]));
    for (const Role role : {Role::background, Role::learned}) {
      std::optional<Proposal>* own = prior != nullptr ? slotOf(*problem, agents_, role) : nullptr;
      if (own != nullptr && *own) imposePrior(*prior, problem->tuning, **own);
    }
    if (guide != nullptr) {
      for (std::optional<Proposal>& other :
           std::span(problem->proposals).first(agents_.size() - 1)) {
        if (other) steer(*guide, *other);
      }
    }
    platematte::chooseTiles(*problem, ignoredIn(job));
    job.problem = std::move(problem);
  });
}

void Stages::unmix(Job& job) const {
  attempt(job, "unmix", &StageTimes::evidence, [&] {
    unmixTiles(*job.problem, agents_, ignoredIn(job));
    showUnmixed(*job.problem, job.panes);
  });
}

void Stages::prepare(Job& job, std::size_t agent) const {
  attemptForAgent(job, "prepare", agent, [&](const SolverAgent& own, AgentResult& result) {
    if (!job.problem->active.empty()) result.cache = own.prepare(*job.problem);
  });
}

void Stages::followMotion(Job& job) const {
  if (!job.isLive() || job.problem->active.empty()) return;
  timed({"motion", -1, job.summary.tag}, job.motionResult.seconds, job.motionResult.failure, [&] {
    const Problem& problem = *job.problem;
    job.motion =
        std::make_shared<Motion>(estimateMotion(problem.now, problem.previous, problem.active,
                                                problem.estimate, job.settings->parts.motion));
  });
}

void Stages::emptyWindow(bool discard, std::vector<JobPtr>& left) {
  std::exception_ptr failure;
  for (const JobPtr& job : window_) {
    job->discard = discard;
    if (failure) job->failure = failure;
    if (!discard) {
      attempt(*job, "solve", &StageTimes::consensus,
              [&] { takeSolution(*job, *consensus_.drainOne()); });
    }
    failure = job->failure;
    left.push_back(job);
  }
  window_.clear();
  consensus_.reset();
}

std::vector<JobPtr> Stages::solve(const JobPtr& job) {
  std::vector<JobPtr> left;
  collectNodes(*job, &StageTimes::consensus);
  attempt(*job, "solve", &StageTimes::consensus, [&] {
    std::vector<std::unique_ptr<AgentCache>> caches;
    for (AgentResult& result : job->agents) caches.push_back(std::move(result.cache));
    job->bounds = job->problem->bounds();
    job->problem->previous = {};
    const auto oldest = consensus_.push(job->problem, std::move(job->motion), std::move(caches));
    if (const Plane& draft = consensus_.newestMatte())
      job->draft = withGuided(presenceOf(*job->problem, draft), *job);
    if (job->guide.prior) job->draft = joined(std::move(job->draft), job->guide.prior->dropped);
    if (oldest) takeSolution(window_.empty() ? *job : *window_.front(), *oldest);
    window_.push_back(job);
    if (oldest) {
      left.push_back(window_.front());
      window_.pop_front();
    }
  });
  if (!job->isLive()) {
    // What a failure left in the solver is unknown, so the frames that were with it fail too.
    for (const JobPtr& other : window_) other->failure = job->failure;
    emptyWindow(job->discard, left);
    left.push_back(job);
  }
  return left;
}

void Stages::survey(Job& job) const {
  attempt(job, "survey", &StageTimes::edges, [&] {
    const std::shared_ptr<const Problem> problem = std::move(job.problem);
    if (!job.matte) return;
    if (problem->tuning.adaptive) settleDoubt(*problem, scale_.factor, job.matte);
    obeyPins(*problem, job.matte);
    job.summary.cover = measureCover(job.matte, job.bounds, scale_.picture());
    const Options& options = job.settings->options;
    if (options.objects || options.over == Over::blur)
      job.presence = presenceOf(*problem, job.matte);
    if (!problem->tuning.adaptive) return;
    // Chroma subsampling and scaling reach a few pixels into the transparent part.
    const int reach =
        4 + static_cast<int>(std::ceil(std::max(options.grow, 0.0) + options.feather));
    job.model = fitLocalModel(*problem, job.matte, divideUp(reach, scale_.factor));
  });
}

void Stages::finish(Job& job, const FullFrame& frame, Rect subject) {
  const AllOptions& options = job.settings->options;
  adjustMatte(frame, subject, options, cleaner_);
  const Behind behind = behindOf(job, frame);
  despill(frame, subject, *job.repair, options.despill);
  wrapLight(frame, subject, behind, options.lightWrap);
  const bool shadows = options.shadows == Shadows::keep && !subject.empty();
  if (shadows) {
    addShadows(job.output, scale_.factor, *job.frame, *job.repair,
               job.repair->correction.light->field[0], job.matte, backdropOf(options));
  }
  const bool guided = options.inputAlpha == InputAlpha::guide;
  if (guided) obeyGuide(frame);
  if (shadows || guided) subject = job.input.rect();
  if (job.ignored) clearIgnored(job.output, subject, job.ignored->full, pool_);
  if (options.objects) {
    const bool mayStart = job.repair->usable && job.summary.plate.state == PlateState::fits;
    job.summary.objects = tracker_.update({*job.frame, job.repair->mean, job.presence, job.bounds},
                                          job.period, mayStart, options);
  }
  present(job, frame, subject, behind);
}

void Stages::refine(Job& job) {
  if (job.discard) cleaner_ = {};
  if (job.discard || (job.isFrame() && !job.settings->options.objects)) tracker_.forget();
  if (!job.repair) return;
  // A frame that has failed since it patched the small plate must still patch the full-size one.
  timed({"refine", -1, job.summary.tag}, job.summary.stageTimes.edges, job.failure, [&] {
    const Options& options = job.settings->options;
    const Repair& repair = *job.repair;
    if (repair.full) repair.full->meet(job.input, repair, scale_);
    {
      const std::scoped_lock lock(plateMutex_);
      plate_ = job.repair;
    }
    if (job.discard || job.failure) return;
    const auto readPlate = [&](const Rect& rect) {
      return repair.coarse ? enlarged(repair.mean, scale_.factor, rect)
                           : repair.full->read(rect, repair, scale_);
    };
    const FullFrame frame{job.input, job.output, scale_, pool_, readPlate};
    const Backdrop backdrop = backdropOf(options);
    finish(job, frame,
           job.settings->parts.tuning.adaptive
               ? writeFromModel(frame, std::exchange(job.model, {}), backdrop)
               : writeAsPublished(frame, job.matte, backdrop));
  });
}

std::optional<Picture> Stages::plate() const {
  std::unique_lock lock(plateMutex_);
  const std::shared_ptr<const Repair> plate = plate_;
  lock.unlock();
  if (!plate) return std::nullopt;
  return plate->full ? plate->full->snapshot(pool_)
                     : enlarged(plate->mean, scale_).toPicture(pool_);
}

void Stages::inherit(const Stages& earlier, PlateRequest& request) {
  keeper_.inherit(earlier.keeper_, request);
}

Still Stages::fitted(const Raster& picture) const {
  return Still(picture, pool_)
      .resampled(centreCrop(scale_.full, format_.pixelAspect, picture.size), scale_.full, pool_);
}

std::shared_ptr<const Still> Stages::makeOverPicture(const Raster& picture) const {
  return std::make_shared<Still>(picture.size.area() == 1 ? Still(picture, pool_)
                                                          : fitted(picture));
}

std::shared_ptr<const IgnoreMask> Stages::makeIgnoreMask(const Raster& picture) const {
  // Both sizes come from one decision, so that grey means the same to the alpha and the objects.
  Still full = fitted(picture);
  forEachBand(Rect::of(full.size()), [&](const Rect& band) {
    Colour colour = readColour(full.raster(), band, Chroma::exact, pool_);
    for (int y = 0; y < band.height(); ++y) {
      for (int x = 0; x < band.width(); ++x) colour[0](x, y) = colour[0](x, y) > 127.5F ? 255 : 0;
    }
    writePixels(full.canvas(), band, colour, {});
  });
  Plane working =
      std::move(platematte::shrink(full.raster(), scale_.factor, scale_.working(), pool_)[0]);
  for (int y = 0; y < working.height(); ++y) {
    for (int x = 0; x < working.width(); ++x) working(x, y) = working(x, y) > 200 ? 1 : 0;
  }
  return std::make_shared<IgnoreMask>(IgnoreMask{std::move(full), std::move(working)});
}

}  // namespace platematte
