#include "plate/keeper.h"

#include <utility>

#include "image/filters.h"
#include "image/resample.h"
#include "map/moving_plate.h"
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
/// A camera has set off once it has made two steps in a row of kLeastStep working pixels, and has
/// come kTravel of the picture's longer side of late or is kAway from its plate. A knock is one
/// step, and a camera in the hand only wanders.
constexpr double kTravel = 0.03;
constexpr double kAway = 0.1;
constexpr double kTravelSeconds = 1;
constexpr double kLeastStep = 0.1;
/// Seconds of rest after which a camera counts as fixed again.
constexpr double kRest = 1;

}  // namespace

PlateKeeper::PlateKeeper(const Scale& scale, const VideoFormat& format, PlanePool& pool)
    : scale_(scale),
      format_(format),
      pool_(pool),
      subject_(pool, Rect::of(scale.working()).cells(kCell).size()) {
  subject_.fill(0);
}

void PlateKeeper::learn(const Feedback& feedback, double seconds, const PlateSettings& settings) {
  if (!feedback.repair.usable) return;
  if (feedback.matte) {
    // The matte is two frames old, so the subject may have moved on by a cell.
    subject_ = dilate(poolMaximum(feedback.matte, kCell), 1);
    lastMatte_ = feedback.matte.copy();
  } else {
    subject_.fill(0);
    lastMatte_ = {};
  }
  if (!settings.upkeep) return;
  if (moving_) moving_->learn(feedback, seconds);
  if (current_ && current_->rendered(feedback.repair))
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
  occlusion_ = {};
  steps_ = 0;
  travel_ = {};
  justRested_ = false;
}

void PlateKeeper::restart(const Colour& frame, const Plane& guided, PlateRequest request) {
  previous_.reset();
  given_.reset();
  subject_.fill(0);
  lastMatte_ = {};
  moving_ = std::move(request.panorama);
  if (moving_) {
    current_.reset();
    machine_ = StateMachine(KeeperState::untried);
    mapIsLearned_ = false;
  } else if (request.picture) {
    takeUp(given_.emplace(std::move(request.picture), scale_, format_, pool_).model().copy(),
           KeeperState::untried);
  } else {
    takeUp(modelOf(frame), KeeperState::learning);
    if (guided) current_->spare(guided.copy());
  }
}

void PlateKeeper::relearn(const Colour& frame, const Plane& guided) {
  // A plate of the inside of a lens cap must not push out that of the scene.
  if (current_ && current_->age() > kWorthKeeping &&
      !(previous_ && current_->lastFit()->verdict.blank))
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

void PlateKeeper::inherit(const PlateKeeper& earlier, PlateRequest& request) {
  if (earlier.current_ ? !earlier.current_->met() : !earlier.moving_) return;
  const Scale& from = earlier.scale_;
  const Affine map =
      centreCrop(scale_.full, format_.pixelAspect / earlier.format_.pixelAspect, from.full);
  const auto carry = [&](const std::unique_ptr<PlateModel>& model) {
    return model && model->met()
               ? std::make_unique<PlateModel>(model->carried(from, scale_, map, pool_))
               : nullptr;
  };
  current_ = carry(earlier.current_);
  previous_ = carry(earlier.previous_);
  if (earlier.moving_) {
    moving_ = std::make_shared<MovingPlate>(*earlier.moving_);
    moving_->refit(scale_.picture(),
                   Affine::zoom(1.0 / from.factor, {}) * map * Affine::zoom(scale_.factor, {}));
  }
  if (request.picture && earlier.given_)
    given_.emplace(std::move(request.picture), scale_, format_, pool_);
  request = {};
  machine_ = earlier.machine_;
  mapIsLearned_ = earlier.mapIsLearned_;
  upkeep_.skipAveraging();
}

std::shared_ptr<const Repair> PlateKeeper::repair(const Colour& frame, const Plane& guided,
                                                  double seconds, PlateRequest request,
                                                  const PlateSettings& settings) {
  if (request.any() || (!current_ && !moving_)) restart(frame, guided, std::move(request));
  const FrameFeatures features(frame, scale_.picture(), subject_, steadiness_);
  steadiness_.update(features.means[0], seconds);
  std::shared_ptr<const Repair> repair;
  // The plate that takes over in mid-frame has no time to account for, and so does not hand back.
  for (; !repair; seconds = 0) {
    repair = current_ ? repairFixed(features, guided, seconds, settings)
                      : repairMoving(features, guided, seconds, settings);
  }
  return last_ = repair;
}

std::shared_ptr<const Repair> PlateKeeper::amend(const Colour& frame, const Plane& unknown,
                                                 Plane taken,
                                                 const std::shared_ptr<const Repair>& repair) {
  if ((!unknown && !taken) || !current_ || !current_->rendered(*repair)) return repair;
  if (unknown) current_->spareAlso(unknown);
  if (taken) current_->patch(frame, taken);
  if (repair->fresh) {
    if (!taken) taken = repair->fresh.filled(0);
    replaceUnder(repair->fresh, taken.filled(1), taken);
    taken.extendMargins();
  }
  auto amended = std::make_shared<Repair>(current_->render(frame));
  amended->usable = repair->usable;
  amended->noise = repair->noise;
  amended->report = repair->report;
  amended->fresh = std::move(taken);
  return last_ = amended;
}

std::shared_ptr<const Repair> PlateKeeper::repairMoving(const FrameFeatures& features,
                                                        const Plane& guided, double seconds,
                                                        const PlateSettings& settings) {
  MapFit fit = moving_->follow(features);
  const bool wasFitting = !last_ || last_->usable;
  const bool confirmed = fit.verdict.match == Match::confirmed;
  // In a scene that repeats itself, a wrong place can fit in part.
  const bool slipped = fit.verdict.fit < kGoodFit * (last_ ? last_->report.fit : 1);
  if (!fit.verdict.blank &&
      (confirmed ? slipped : wasFitting || searching_.advance(seconds, 0.3) > 0)) {
    if (std::optional<MapFit> found = moving_->search(features, confirmed ? fit.verdict.fit : 0))
      fit = std::move(*found);
  }
  const Verdict verdict = fit.verdict;
  const StateMachine::Step step = machine_.advance(verdict.match, seconds, settings.upkeep);
  rejected_ = rejected_ || step.rejected;
  if (step.relearn) {
    relearn(features.frame, guided);
    return nullptr;
  }
  auto repair = std::make_shared<Repair>(moving_->use(std::move(fit), features, seconds));
  repair->usable = machine_.row().usable;
  repair->report = {.state = machine_.row().reported,
                    .learned = mapIsLearned_,
                    .rejected = std::exchange(rejected_, false),
                    .fit = verdict.fit,
                    .shiftX = moving_->shift().x * scale_.factor,
                    .shiftY = moving_->shift().y * scale_.factor,
                    .gain = repair->correction.light->gain};
  if (settings.upkeep && machine_.state() == KeeperState::tracking &&
      moving_->restSeconds() > kRest) {
    const auto full =
        std::make_shared<FullPlate>(std::make_shared<Still>(enlarged(repair->mean, scale_)));
    Colour reference = copyOf(repair->mean);
    for (Plane& plane : reference) plane.extendMargins();
    takeUp(
        {std::move(reference), Rect::of(scale_.picture()), scale_.picture(), full, mapIsLearned_},
        KeeperState::tracking);
    current_->setShift(moving_->shift());
    justRested_ = true;
  }
  return repair;
}

bool PlateKeeper::setsOff(const FrameFeatures& features, const Affine& step, double seconds) {
  const Size picture = scale_.picture();
  steps_ = step.distance({}, picture) > kLeastStep ? steps_ + 1 : 0;
  const double kept = std::exp(-seconds / kTravelSeconds);
  const Affine all = travel_ * step;
  travel_ = {std::lerp(1, all.xx, kept), kept * all.xy, kept * all.tx, kept * all.yx,
             std::lerp(1, all.yy, kept), kept * all.ty};
  const Affine& map = current_->placement().map;
  const double side = std::max(picture.width, picture.height);
  const bool far = map.distance({}, picture) > kAway * side ||
                   std::max(std::abs(map.xx - 1), std::abs(map.yx)) > 1.5 * kMostWarpStrain;
  if (steps_ < 2 || !(far || travel_.distance({}, picture) > kTravel * side)) return false;
  const PlateView plate = current_->unplaced();
  const Affine before = map * step.inverse();
  const Position shift = current_->shift();
  if (!moving_ || !moving_->resume(plate, features, before, step)) {
    moving_ = std::make_shared<MovingPlate>(plate, picture, before, step);
    mapIsLearned_ = current_->learned();
  }
  // The map's camera takes the last step again.
  const Position middle{picture.width / 2.0, picture.height / 2.0};
  const Position came = step(middle.x, middle.y);
  moving_->setShift({shift.x - middle.x + came.x, shift.y - middle.y + came.y});
  current_.reset();
  return true;
}

std::shared_ptr<const Repair> PlateKeeper::repairFixed(const FrameFeatures& features,
                                                       const Plane& guided, double seconds,
                                                       const PlateSettings& settings) {
  const Colour& frame = features.frame;
  Verdict verdict;
  bool switched = false;
  const bool reused = machine_.state() == KeeperState::tracking && current_->reuseFit(features);
  if (reused) {
    verdict = current_->lastFit()->verdict;
    recalling_.wait(seconds);
    steps_ = 0;
    travel_ = {};
  } else {
    PlateFit fit = choose(features, seconds, settings);
    verdict = fit.verdict;
    const PlateFit* last = current_->lastFit();
    const bool held = last != nullptr && last->verdict.inView;
    switched = held && verdict.match == Match::confirmed &&
               std::min(fit.light.light.gain, last->light.light.gain) > kLeastRetakeGain &&
               std::abs(fit.light.unexplained - last->light.unexplained) > kLightSwitch;
    const Affine step = held ? fit.step : Affine{};
    // What hides the plate says nothing of its place and light, so the last ones stand.
    if (verdict.inView || !held) current_->use(std::move(fit), features, settings.repair);
    if (settings.repair && verdict.match == Match::confirmed && setsOff(features, step, seconds))
      return nullptr;
    if (moving_ && verdict.match == Match::refuted && !verdict.blank && seconds > 0 &&
        searching_.advance(seconds) > 0 && moving_->search(features, 0)) {
      current_.reset();
      machine_ = StateMachine(KeeperState::tracking);
      return nullptr;
    }
  }

  if (verdict.match == Match::confirmed) occlusion_.confirm(verdict.fit, subject_);
  const bool occluded = verdict.match != Match::confirmed && settings.absorbAfter == 0 &&
                        occlusion_.holds(lastMatte_, scale_.picture());
  const StateMachine::Step step =
      machine_.advance(occluded ? Match::confirmed : verdict.match, seconds, settings.upkeep);
  if (step.relearn) {
    relearn(frame, guided);
    current_->use(current_->fit(features), features, settings.repair);
    verdict = current_->lastFit()->verdict;
  }

  current_->shield(guided ? dilate(guided, kGuideMargin) : Plane());
  Plane fresh;
  const bool learning = machine_.state() == KeeperState::learning;
  if (learning) fresh = upkeep_.average(*current_, frame);
  if (!fresh && !occluded && settings.upkeep &&
      (learning || machine_.state() == KeeperState::tracking)) {
    switched = std::exchange(justRested_, false) || switched;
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
  repair.report.rejected = std::exchange(rejected_, false) || step.rejected;
  return std::make_shared<Repair>(std::move(repair));
}

}  // namespace platematte
