#include "plate/keeper.h"

#include <utility>

#include "image/filters.h"
#include "image/resample.h"
#include "plate/full_plate.h"

namespace platematte {
namespace {

// All in seconds of stream time.
constexpr double kLessonPeriod = 0.06;  // lessons closer together add little
constexpr double kPatience = 0.5;       // a flash or a hand across the lens is shorter
constexpr double kRelearning = 1;
constexpr double kRecallPeriod = 1;
constexpr double kSearchPeriod = 0.25;
constexpr double kSettling = 2;  // after this, a camera that has moved is taken to stay there
constexpr double kWorthKeeping = 2;

constexpr float kGoodFit = 0.6F;

}  // namespace

PlateKeeper::PlateKeeper(const Scale& scale, const VideoFormat& format, PlanePool& pool)
    : scale_(scale),
      format_(format),
      pool_(pool),
      subject_(pool, Rect::of(scale.working()).cells(kCell).size()) {
  subject_.fill(0);
}

void PlateKeeper::learn(const Lesson& lesson, double seconds, const PlateSettings& settings) {
  if (!lesson.repair.usable) return;
  if (lesson.matte) {
    // The matte is two frames old, so the subject may have moved on by a cell.
    subject_ = dilate(poolMaximum(lesson.matte, kCell), 1);
    lastMatte_ = lesson.matte.copy();
  } else {
    subject_.fill(0);
    lastMatte_ = {};
  }
  if ((!settings.upkeep && lesson.repair.youth == 0) || !current_ || !current_->taught(lesson))
    return;
  unlearnedSeconds_ += seconds;
  if (unlearnedSeconds_ >= kLessonPeriod || current_->age() < 0.5) {
    current_->learn(lesson, std::exchange(unlearnedSeconds_, 0));
  }
  if (!settings.upkeep) return;
  if (Plane mask = ghosts_.review(lesson, seconds, settings.absorbAfter))
    healing_ = std::move(mask);
}

PlateModel PlateKeeper::modelOf(std::shared_ptr<Still> picture, const Affine& view) const {
  const Affine map =
      centreCrop(scale_.full, format_.pixelAspect, picture->size()) * view.scaled(scale_.factor);
  const Rect known =
      (map * Affine::zoom(scale_.factor, {})).covered(scale_.picture(), picture->size());
  if (map != Affine{} || picture->size() != scale_.full)
    picture = std::make_shared<Still>(picture->resampled(map, scale_.full, pool_));
  // Each size gets the chroma that frames have there. Even blocks hide the difference.
  const Coding video = codingOf(format_);
  const auto shrunk = [&](const Still& still) {
    return shrink(still.raster(), scale_.factor, scale_.working(), pool_);
  };
  Colour mean = scale_.factor % 2 == 0 && video.layout.components() == 3
                    ? shrunk(*picture)
                    : shrunk(picture->sampledLike(video, Chroma::exact, pool_));
  picture = std::make_shared<Still>(picture->sampledLike(video, Chroma::smooth, pool_));
  return {std::move(mean), view == Affine{} ? Rect::of(scale_.picture()) : known, scale_.picture(),
          std::make_shared<FullPlate>(std::move(picture)), false};
}

void PlateKeeper::adopt(std::shared_ptr<Still> picture) {
  current_ = original_.emplace(modelOf(picture, {})).offspring();
  unplaced_ = std::move(picture);
  searchesLeft_ = 3;
  sinceSearch_ = kSearchPeriod;
  relearningSeconds_ = 0;
}

void PlateKeeper::searchForOriginal(const Sighting& sighting, Trial& trial) {
  const Affine& map = trial.alignment.map;
  const bool strained = std::max(std::abs(map.xx - 1), std::abs(map.yx)) > kMostWarpStrain / 2;
  const bool placed = !current_->learned() && trial.verdict.fits && trial.verdict.fit > kGoodFit;
  if (placed && !strained) searchesLeft_ = 0;
  if (searchesLeft_ > 0 && !trial.verdict.blank && sinceSearch_ >= kSearchPeriod) {
    sinceSearch_ = 0;
    --searchesLeft_;
    PlateModel found =
        modelOf(unplaced_, placed ? map : searchWidely(sighting.pyramid, original_->pyramid()));
    Trial other = found.tryOn(sighting);
    const float toBeat = placed || current_->learned() ? 0 : trial.verdict.fit + 0.1F;
    if (other.verdict.fits && other.verdict.fit > std::max(toBeat, 0.35F)) {
      current_ = original_.emplace(std::move(found)).offspring();
      trial = std::move(other);
      relearningSeconds_ = 0;
      searchesLeft_ = 0;
    } else if (trial.verdict.fits && !current_->learned()) {
      searchesLeft_ = 0;
    }
  }
  if (searchesLeft_ == 0) unplaced_.reset();
}

void PlateKeeper::recall(const Sighting& sighting, Trial& trial) {
  sinceRecall_ = 0;
  const auto better = [&](const Trial& other, bool given) {
    if (!other.verdict.fits) return false;
    if (!trial.verdict.fits) return true;
    if (other.verdict.fit < kGoodFit) return false;
    const bool standIn = current_->learned() && (given || current_->age() < kWorthKeeping);
    return standIn || other.light.error < 0.5F * trial.light.error - 0.005F;
  };
  const auto takeUp = [&](PlateModel model, Trial other) {
    current_ = std::move(model);
    trial = std::move(other);
    relearningSeconds_ = 0;
    healing_ = {};
  };
  if (previous_) {
    if (Trial other = previous_->tryOn(sighting); better(other, !previous_->learned())) {
      takeUp(std::move(*previous_), std::move(other));
      previous_.reset();
    }
  }
  if (original_) {
    if (Trial other = original_->tryOn(sighting); better(other, true)) {
      takeUp(original_->offspring(), std::move(other));
      settledShift_ = {};
    }
  }
}

void PlateKeeper::relearn(const Colour& frame, bool sparing) {
  if (current_ && current_->age() > kWorthKeeping && sparing && (!previous_ || !fittedBlank_))
    previous_ = std::move(current_);
  current_.emplace(copyOf(frame), Rect::of(scale_.picture()), scale_.picture(),
                   std::make_shared<FullPlate>(), true);
  // After a turn of the camera or behind a lens cap, the old matte outlines nothing.
  if (sparing && lastMatte_ && outlineSupport(lastMatte_, frame) > 1.5F) {
    // A pixel that is partly the subject is no use as plate.
    for (int y = 0; y < lastMatte_.height(); ++y) {
      for (int x = 0; x < lastMatte_.width(); ++x)
        lastMatte_(x, y) = rampOf(lastMatte_(x, y), 0.1F, 0.5F);
    }
    lastMatte_.extendMargins();
    current_->spare(std::move(lastMatte_));
  } else {
    subject_.fill(0);
  }
  lastMatte_ = {};
  healing_ = {};
  ghosts_.forget();
  settledShift_ = {};
  relearningSeconds_ = kRelearning;
}

Plane PlateKeeper::mend(const Colour& frame, Trial& trial, double seconds) {
  const Affine map = trial.alignment.map;
  if (map.distance(steadyMap_, scale_.picture()) > 0.5) {
    steadyMap_ = map;
    steadySeconds_ = 0;
  }
  steadySeconds_ += seconds;
  const bool movedForGood = steadySeconds_ > kSettling && map.distance({}, scale_.picture()) > 1.5;
  Plane fresh;
  if (movedForGood || !current_->complete()) {
    const PlateReport before = report(trial);
    settledShift_ = {before.shiftX, before.shiftY};
    fresh = current_->settle(trial, scale_.factor);
  } else {
    fresh = std::exchange(healing_, {});
  }
  if (fresh) current_->refresh(frame, fresh, trial);
  return fresh;
}

PlateReport PlateKeeper::report(const Trial& trial) const {
  PlateReport report;
  if (!trial.verdict.fits && (!hasFitted_ || misfitSeconds_ > kPatience / 2)) {
    report.state = PlateState::mismatch;
  } else {
    report.state = relearningSeconds_ > 0 ? PlateState::relearning : PlateState::fits;
  }
  report.learned = current_->learned();
  report.fit = trial.verdict.fit;
  report.gain = trial.light.light.gain;
  if (trial.verdict.fits) {
    const Position middle{scale_.full.width / 2.0, scale_.full.height / 2.0};
    const Position inPlate = trial.alignment.map.scaled(scale_.factor)(middle.x, middle.y);
    report.shiftX = settledShift_.x + middle.x - inPlate.x;
    report.shiftY = settledShift_.y + middle.y - inPlate.y;
  }
  return report;
}

Repair PlateKeeper::repair(const Colour& frame, double seconds, PlateRequest request,
                           const PlateSettings& settings) {
  relearningSeconds_ -= seconds;
  sinceRecall_ += seconds;
  sinceSearch_ += seconds;
  if (request.picture || request.capture || !current_) {
    current_.reset();
    original_.reset();
    previous_.reset();
    unplaced_.reset();
    hasFitted_ = false;
    misfitSeconds_ = wrongSeconds_ = 0;
    relearn(frame, false);
    if (request.picture) adopt(std::move(request.picture));
  }

  if (!settings.repair) unplaced_.reset();
  const Pyramid pyramid(frame[0], scale_.picture());
  const Sighting sighting{frame, pyramid, subject_};
  Trial trial = current_->tryOn(sighting);
  if (unplaced_) searchForOriginal(sighting, trial);
  const bool untouched = !current_->learned() && current_->age() == 0;
  if (!untouched && (!trial.verdict.fits || sinceRecall_ > kRecallPeriod)) recall(sighting, trial);

  bool rejected = false;
  if (trial.verdict.fits) {
    hasFitted_ = hasFitted_ || !current_->learned() || !original_;
    fittedBlank_ = trial.verdict.blank;
    misfitSeconds_ = wrongSeconds_ = 0;
  } else {
    misfitSeconds_ += seconds;
    if (!trial.verdict.dark) wrongSeconds_ += seconds;
    // A given plate gets its chance however long the fade-in is.
    const bool untried = original_ && !hasFitted_ && !current_->learned();
    const double waited = untried ? wrongSeconds_ : misfitSeconds_;
    // Even at a low frame rate, the mismatch is reported for one frame first.
    if (waited > kPatience && misfitSeconds_ > seconds) {
      rejected = untried;
      hasFitted_ = hasFitted_ || !settings.upkeep;
      if (settings.upkeep) {
        relearn(frame, true);
        trial = current_->tryOn(sighting);
        misfitSeconds_ = wrongSeconds_ = 0;
      }
    }
  }

  Plane fresh = trial.verdict.fits && settings.upkeep ? mend(frame, trial, seconds) : Plane();
  PlateReport plateReport = report(trial);
  plateReport.rejected = rejected;
  if (!settings.repair) trial.leaveAsGiven(scale_.picture());
  Repair repair = current_->repair(frame, std::move(trial));
  repair.fresh = std::move(fresh);
  repair.report = plateReport;
  return repair;
}

}  // namespace platematte
