#include "plate/keeper.h"

#include <utility>

#include "image/filters.h"
#include "image/resample.h"
#include "plate/full_plate.h"
#include "plate/ghosts.h"

namespace platematte {
namespace {

/// Seconds for which a plate must have served to be worth going back to.
constexpr double kWorthKeeping = 2;
/// If the share of the scene that the light leaves unexplained jumps by this much, a lamp or the
/// camera's infrared has been switched.
constexpr float kLightSwitch = 0.2F;
/// Working pixels round a guide's subject that may hold its soft edge.
constexpr int kGuideMargin = 3;

}  // namespace

PlateKeeper::PlateKeeper(const Scale& scale, const VideoFormat& format, PlanePool& pool)
    : scale_(scale),
      format_(format),
      pool_(pool),
      subject_(pool, Rect::of(scale.working()).cells(kCell).size()) {
  subject_.fill(0);
}

void PlateKeeper::learn(const Feedback& feedback, double seconds, const PlateSettings& settings) {
  if (!feedback.repair.usable || !current_) return;
  if (feedback.matte) {
    // The matte is two frames old, so the subject may have moved on by a cell.
    subject_ = dilate(poolMaximum(feedback.matte, kCell), 1);
    lastMatte_ = feedback.matte.copy();
  } else {
    subject_.fill(0);
    lastMatte_ = {};
  }
  if (settings.upkeep && current_->rendered(feedback.repair))
    upkeep_.learn(*current_, feedback, seconds, settings.absorbAfter);
}

PlateModel PlateKeeper::modelOf(const Colour& frame) const {
  return {copyOf(frame), Rect::of(scale_.picture()), scale_.picture(),
          std::make_shared<FullPlate>(), true};
}

void PlateKeeper::takeUp(PlateModel model, KeeperState state) {
  current_ = std::make_unique<PlateModel>(std::move(model));
  machine_ = StateMachine(state);
  upkeep_ = {};
}

void PlateKeeper::restart(const Colour& frame, const Plane& guided,
                          std::shared_ptr<Still> picture) {
  previous_.reset();
  given_.reset();
  subject_.fill(0);
  lastMatte_ = {};
  if (picture) {
    takeUp(given_.emplace(std::move(picture), scale_, format_, pool_).model().copy(),
           KeeperState::untried);
  } else {
    takeUp(modelOf(frame), KeeperState::learning);
    if (guided) current_->spare(guided.copy());
  }
}

void PlateKeeper::relearn(const Colour& frame, const Plane& guided) {
  // A plate of the inside of a lens cap must not push out that of the scene.
  if (current_->age() > kWorthKeeping && !(previous_ && current_->lastFit()->verdict.blank))
    previous_ = std::move(current_);
  takeUp(modelOf(frame), KeeperState::learning);
  // After a turn of the camera or behind a lens cap, the old matte outlines nothing.
  Plane spared = lastMatte_ ? outlinedIn(frame, std::exchange(lastMatte_, {})) : Plane();
  if (guided && spared) replaceUnder(guided, guided, spared);
  if (guided && !spared) spared = guided.copy();
  subject_ = spared ? dilate(poolMaximum(spared, kCell), 1) : subject_.filled(0);
  current_->spare(std::move(spared));
}

std::optional<Candidate> PlateKeeper::recall(const FrameFeatures& features,
                                             const Verdict& verdict) {
  const auto better = [&](const PlateModel& model, const PlateFit& fit) {
    if (fit.verdict.match != Match::confirmed) return false;
    if (verdict.match != Match::confirmed) return true;
    // A plate from the stream only stands in for one that was given, or that is better tried.
    return fit.verdict.fit > kGoodFit && fit.light.unexplained < kLightSwitch &&
           (!model.learned() || current_->age() < kWorthKeeping);
  };
  if (previous_) {
    if (PlateFit fit = previous_->fit(features); better(*previous_, fit))
      return Candidate{std::move(*std::exchange(previous_, nullptr)), std::move(fit)};
  }
  if (given_ && (current_->learned() || current_->age() > 0)) {
    if (PlateFit fit = given_->model().fit(features); better(given_->model(), fit))
      return Candidate{given_->model().copy(), std::move(fit)};
  }
  return std::nullopt;
}

PlateFit PlateKeeper::choose(const FrameFeatures& features, double seconds,
                             const PlateSettings& settings) {
  PlateFit fit = current_->fit(features);
  std::optional<Candidate> other;
  if (given_ && settings.repair) other = given_->search(features, *current_, fit, seconds);
  const bool failing = fit.verdict.match == Match::refuted || fit.verdict.match == Match::dark;
  if (!other && (failing || (current_->learned() && recalling_.advance(seconds) > 0)))
    other = recall(features, fit.verdict);
  if (!other) return fit;
  takeUp(std::move(other->model), KeeperState::tracking);
  return std::move(other->fit);
}

PlateReport PlateKeeper::report(const Verdict& verdict) const {
  const Position shift = verdict.inView ? current_->shift() : Position{};
  return {.state = machine_.row().reported,
          .learned = current_->learned(),
          .fit = verdict.fit,
          .shiftX = shift.x * scale_.factor,
          .shiftY = shift.y * scale_.factor,
          .gain = current_->lastFit()->light.light.gain};
}

std::shared_ptr<const Repair> PlateKeeper::repair(const Colour& frame, const Plane& guided,
                                                  double seconds, PlateRequest request,
                                                  const PlateSettings& settings) {
  if (request.picture || request.capture || !current_)
    restart(frame, guided, std::move(request.picture));
  const FrameFeatures features(frame, scale_.picture(), subject_, steadiness_);
  steadiness_.update(features.means[0], seconds);

  Verdict verdict;
  bool switched = false;
  const bool reused = machine_.state() == KeeperState::tracking && current_->reuseFit(features);
  if (reused) {
    verdict = current_->lastFit()->verdict;
    recalling_.wait(seconds);
  } else {
    PlateFit fit = choose(features, seconds, settings);
    verdict = fit.verdict;
    const PlateFit* last = current_->lastFit();
    const bool held = last != nullptr && last->verdict.inView;
    switched = held && verdict.match == Match::confirmed &&
               std::min(fit.light.light.gain, last->light.light.gain) > kLeastRetakeGain &&
               std::abs(fit.light.unexplained - last->light.unexplained) > kLightSwitch;
    // What hides the plate says nothing of its place and light, so the last ones stand.
    if (verdict.inView || !held) current_->use(std::move(fit), features, settings.repair);
  }

  const StateMachine::Step step = machine_.advance(verdict.match, seconds, settings.upkeep);
  if (step.relearn) {
    relearn(frame, guided);
    current_->use(current_->fit(features), features, settings.repair);
    verdict = current_->lastFit()->verdict;
  }

  current_->shield(guided ? dilate(guided, kGuideMargin) : Plane());
  Plane fresh;
  const bool learning = machine_.state() == KeeperState::learning;
  if (learning) fresh = upkeep_.average(*current_, frame);
  if (!fresh && settings.upkeep && (learning || machine_.state() == KeeperState::tracking)) {
    fresh = switched && settings.repair ? upkeep_.retake(*current_, features)
                                        : upkeep_.mend(*current_, features, seconds);
  }

  if (reused && last_ && !last_->fresh && current_->unchangedSince(*last_)) return last_;
  Repair repair = current_->render(frame);
  repair.usable = machine_.row().usable;
  // What hides the plate would pass for noise.
  if (last_ && !verdict.inView && current_->lastFit()->verdict.inView) repair.noise = last_->noise;
  repair.fresh = std::move(fresh);
  repair.report = report(verdict);
  repair.report.rejected = step.rejected;
  last_ = std::make_shared<Repair>(std::move(repair));
  return last_;
}

}  // namespace platematte
