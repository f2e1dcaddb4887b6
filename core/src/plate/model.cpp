#include "plate/model.h"

#include <utility>

#include "image/filters.h"
#include "image/resample.h"
#include "plate/full_plate.h"
#include "plate/upkeep.h"

namespace platematte {
namespace {

/// Time constants. The mean must keep up with the edge of a cloud's shadow.
constexpr float kMeanSeconds = 0.35F;
constexpr float kVarianceSeconds = 2;

/// A learned plate starts as the mean of this many frames.
constexpr int kAveragedFrames = 8;

Plane warpedOrCopied(const Plane& plane, const Affine& map) {
  return map == Affine{} ? plane.copy() : warp(plane, map);
}

}  // namespace

void Trial::leaveAsGiven(Size picture) {
  alignment = {};
  warped = {};
  covered = Rect::of(picture);
  const Plane& cells = light.light.broadGain;
  light.light = {.field = {cells.filled(1), cells.filled(0), cells.filled(0)},
                 .broadGain = cells.filled(1)};
}

PlateModel::PlateModel(Colour mean, const Rect& known, Size picture,
                       std::shared_ptr<FullPlate> full, bool learned)
    : mean_(std::move(mean)),
      variance_{mean_[0].filled(0), mean_[0].filled(0)},
      known_(known),
      picture_(picture),
      full_(std::move(full)),
      learned_(learned) {}

PlateModel PlateModel::offspring() const {
  PlateModel copy(copyOf(mean_), known_, picture_, std::make_shared<FullPlate>(full_, Affine{}),
                  learned_);
  copy.alignment_ = alignment_;
  return copy;
}

const Pyramid& PlateModel::pyramid() {
  if (!pyramid_.levels[0]) pyramid_ = Pyramid(mean_[0], picture_);
  return pyramid_;
}

void PlateModel::meanChanged() {
  for (Plane& plane : mean_) plane.extendMargins();
  pyramid_ = {};
}

Trial PlateModel::tryOn(const Sighting& sighting) {
  Trial trial;
  trial.alignment = align(sighting.pyramid, pyramid(), sighting.subject, alignment_);
  const Affine& map = trial.alignment.map;
  trial.covered = (Affine::shift(-known_.left, -known_.top) * map).covered(picture_, known_.size());
  Plane soft;
  if (map != Affine{}) {
    for (int c = 0; c < 3; ++c) trial.warped[c] = warp(mean_[c], map);
    soft = warp(pyramid_.levels[0], map);
  }
  const Cells cells =
      measureCells(sighting.frame, sighting.pyramid.levels[0], soft ? trial.warped : mean_,
                   soft ? soft : pyramid_.levels[0], trial.covered);
  trial.light = fitLight(cells, sighting.subject, gain_);
  trial.verdict = judge(cells, trial.light, sighting.subject);
  trial.verdict.fits = trial.verdict.fits && !trial.covered.empty();
  if (trial.verdict.fits) {
    alignment_ = trial.alignment;
    gain_ = trial.light.light.gain;
  }
  return trial;
}

Repair PlateModel::repair(const Colour& frame, Trial trial) {
  Repair repair;
  repair.map = trial.alignment.map;
  repair.covered = trial.covered;
  repair.light = std::move(trial.light.light);
  repair.usable = trial.verdict.fits;
  repair.full = full_;
  repair.unshadowed = repair.light.broadGain.blank();
  for (int y = 0; y < repair.unshadowed.height(); ++y) {
    for (int x = 0; x < repair.unshadowed.width(); ++x)
      repair.unshadowed(x, y) = repair.light.broadGain(x, y) / repair.light.field[0](x, y);
  }
  if (learned_ && frames_ < kAveragedFrames) repair.youth = ++frames_;

  const Colour& unlit = trial.warped[0] ? trial.warped : mean_;
  repair.mean = relight(unlit, repair.light, kCell, frame[0].rect());
  for (Plane& plane : repair.mean) plane.extendMargins();
  for (int i = 0; i < 2; ++i) repair.variance[i] = warpedOrCopied(variance_[i], repair.map);
  if (spared_) repair.spared = warpedOrCopied(spared_, repair.map);
  if (repair.light.gain < 0.98F) repair.clipped = burntOut(unlit[0]);
  repair.noise = measureNoise(frame, repair.mean, trial.light.agreement);
  return repair;
}

void PlateModel::learn(const Lesson& lesson, double seconds) {
  age_ += seconds;
  ++lessons_;
  const auto rate = [&](double timeConstant) {
    return static_cast<float>(1 - std::exp(-seconds / timeConstant));
  };
  // Until enough lessons have been seen, a plain mean of them all is the better estimate.
  const float plainMean = 1 / static_cast<float>(lessons_ + 1);
  // Lessons come two frames late, which would make a quicker rate overshoot.
  constexpr float kFastest = 0.4F;
  const float meanRate = std::min(std::max(rate(kMeanSeconds), learned_ ? plainMean : 0), kFastest);
  followSlowChange(lesson, meanRate, std::max(rate(kVarianceSeconds), plainMean), mean_, variance_);
  for (Plane& plane : variance_) plane.extendMargins();
  meanChanged();
}

void PlateModel::refresh(const Colour& frame, const Plane& mask, Trial& trial) {
  const Affine back = trial.alignment.map.inverse();
  Colour unlit = unlight(frame, trial.light.light, kCell, frame[0].rect());
  const Plane stored = warpedOrCopied(mask, back);
  for (int c = 0; c < 3; ++c) {
    unlit[c].extendMargins();
    replaceUnder(stored, warpedOrCopied(unlit[c], back), mean_[c]);
    if (trial.warped[c]) replaceUnder(mask, unlit[c], trial.warped[c]);
  }
  if (spared_) {
    replaceUnder(stored, stored.filled(0), spared_);
    spared_.extendMargins();
  }
  meanChanged();
}

Plane PlateModel::settle(Trial& trial, int factor) {
  const Affine map = std::exchange(trial.alignment.map, {});
  if (trial.warped[0]) mean_ = std::exchange(trial.warped, {});
  for (Plane& plane : variance_) plane = warpedOrCopied(plane, map);
  if (spared_) spared_ = warpedOrCopied(spared_, map);
  full_ = std::make_shared<FullPlate>(full_, map.scaled(factor));
  alignment_.map = {};
  meanChanged();

  Plane uncovered = mean_[0].filled(1);
  uncovered.fill(trial.covered, 0);
  known_ = trial.covered = Rect::of(picture_);
  return uncovered;
}

}  // namespace platematte
