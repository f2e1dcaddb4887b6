#include "plate/model.h"

#include <utility>

#include "image/blobs.h"
#include "image/filters.h"
#include "plate/flow.h"
#include "plate/full_plate.h"

namespace platematte {
namespace {

/// Time constants, in seconds. The mean must keep up with the edge of a cloud's shadow.
constexpr float kMeanSeconds = 0.35F;
constexpr float kVarianceSeconds = 2;
/// The most that the mean moves in one step. Feedback lags, so more would overshoot.
constexpr float kFastestRate = 0.4F;

/// Working pixels. A camera that has moved less shows no parallax.
constexpr double kHandHeld = 1;

/// A fit serves for at most this many more frames, and only until this share of the cells outside
/// the subject have changed by this many levels.
constexpr int kMostReuses = 12;
constexpr float kMostChanged = 0.02F;
constexpr float kChange = 0.8F;

Colour place(const Colour& colour, const Placement& placement) {
  return {place(colour[0], placement), place(colour[1], placement), place(colour[2], placement)};
}

/// The gain of a plate that is nearly black means little, so it is kept within bounds.
float residualGainOf(const Light& light) { return std::clamp(light.gain, 0.25F, 4.0F); }

std::shared_ptr<const Light> neutralLight(const Plane& cells) {
  return std::make_shared<Light>(Light{.field = {cells.filled(1), cells.filled(0), cells.filled(0)},
                                       .broadGain = cells.filled(1)});
}

}  // namespace

PlateModel::PlateModel(Colour reference, const Rect& known, Size picture,
                       std::shared_ptr<FullPlate> full, bool learned)
    : reference_(std::move(reference)),
      known_(known),
      picture_(picture),
      full_(std::move(full)),
      learned_(learned),
      residual_(reference_[0]) {}

PlateModel PlateModel::copy() const {
  return {copyOf(reference_), known_, picture_, std::make_shared<FullPlate>(full_, Correction{}),
          learned_};
}

const Pyramid& PlateModel::pyramid() const {
  if (!pyramid_.levels[0]) pyramid_ = Pyramid(reference_[0], picture_);
  return pyramid_;
}

PlateFit PlateModel::fit(const FrameFeatures& features) const {
  const PlateFit none;
  const PlateFit& last = fit_ && fit_->verdict.inView ? *fit_ : none;
  const Pyramid& frame = features.pyramid();
  const Alignment alignment =
      align(frame, pyramid(), features.subject, {last.placement.map, last.quality});
  const Affine& map = alignment.map;

  PlateFit fit{.placement = {map, {}}, .quality = alignment.quality};
  if (map.distance({}, picture_) > kHandHeld)
    fit.placement.flow = followFlow(frame, pyramid_, features.subject, {map, last.placement.flow});
  fit.covered = (Affine::shift(-known_.left, -known_.top) * map).covered(picture_, known_.size());
  Plane soft;
  if (!fit.placement.identity()) {
    fit.placed = place(reference_, fit.placement);
    soft = soften(fit.placed[0]);
    soft.extendMargins();
  }
  const Cells cells = measureCells(features.means, frame.levels[0], soft ? fit.placed : reference_,
                                   soft ? soft : pyramid_.levels[0], fit.covered);
  fit.light = fitLight(cells, features.subject, last.light.light.gain);
  if (!fit.covered.empty())
    fit.verdict = judge(cells, fit.light, features.subject, features.steadiness);
  distrustMajority(cells, fit.light);
  fit.correlation = Grid<float>(features.subject.size());
  for (int y = cells.covered.top; y < cells.covered.bottom; ++y) {
    for (int x = cells.covered.left; x < cells.covered.right; ++x)
      fit.correlation(x, y) = cells.correlation(x, y);
  }
  return fit;
}

void PlateModel::use(PlateFit fit, const FrameFeatures& features, bool apply) {
  placement_ = apply ? fit.placement : Placement{};
  covered_ = apply ? fit.covered : Rect::of(picture_);
  // The fit keeps the light's gain, which is not moved from.
  light_ =
      apply ? std::make_shared<Light>(std::move(fit.light.light)) : neutralLight(features.subject);
  if (!apply) fit.placed = {};
  fit_ = std::move(fit);
  const Colour& means = features.means;
  fittedCells_ = {means[0].copy(), means[1].copy(), means[2].copy(), features.subject.copy()};
  reuses_ = 0;
  relightReference();
}

bool PlateModel::reuseFit(const FrameFeatures& features) {
  if (!fit_ || fit_->verdict.match != Match::confirmed || ++reuses_ > kMostReuses) return false;
  const Plane& subject = features.subject;
  float clear = 0;
  float changed = 0;
  for (int y = 0; y < subject.height(); ++y) {
    for (int x = 0; x < subject.width(); ++x) {
      if (std::min(subject(x, y), fittedCells_[3](x, y)) > 0.5F) continue;
      float most = 2 * kChange * std::abs(subject(x, y) - fittedCells_[3](x, y));
      for (int c = 0; c < 3; ++c)
        most = std::max(most, std::abs(features.means[c](x, y) - fittedCells_[c](x, y)));
      ++clear;
      changed += most > kChange ? 1 : 0;
    }
  }
  return changed < kMostChanged * clear;
}

void PlateModel::relightReference() {
  ++revision_;
  const Colour& placed = fit_.value().placed[0] ? fit_->placed : reference_;
  relit_ = std::make_shared<Colour>(relight(placed, *light_, kCell, placed[0].rect()));
}

Correction PlateModel::correction() const {
  return {placement_, light_,
          placement_.identity() ? residual_.mean
                                : std::make_shared<Colour>(place(*residual_.mean, placement_)),
          residualGainOf(*light_)};
}

Repair PlateModel::render(const Colour& frame) const {
  const PlateFit& fit = fit_.value();
  Repair repair;
  repair.correction = correction();
  repair.relit = relit_;
  repair.full = full_;
  repair.revision = revision_;
  repair.covered = covered_;
  const Colour& residual = *repair.correction.residual;
  repair.mean = addScaled(*relit_, residual, repair.correction.residualGain);
  for (int i = 0; i < 2; ++i) repair.variance[i] = place(residual_.variance[i], placement_);
  if (spared_) repair.spared = place(spared_, placement_);
  if (light_->gain < 0.98F)
    repair.clipped = burntOut(fit.placed[0] ? fit.placed[0] : reference_[0], residual[0]);
  repair.noise = measureNoise(frame, repair.mean, fit.light.agreement);
  repair.unshadowed = light_->broadGain.blank();
  for (int y = 0; y < repair.unshadowed.height(); ++y) {
    for (int x = 0; x < repair.unshadowed.width(); ++x)
      repair.unshadowed(x, y) = light_->broadGain(x, y) / light_->field[0](x, y);
  }
  return repair;
}

void PlateModel::learn(const Feedback& feedback, double seconds) {
  age_ += seconds;
  ++updates_;
  ++revision_;
  const auto rate = [&](double timeConstant) {
    return static_cast<float>(1 - std::exp(-seconds / timeConstant));
  };
  // Until enough frames have been seen, a plain mean of them all is the better estimate.
  const float plainMean = 1 / static_cast<float>(updates_ + 1);
  residual_.learn(feedback, std::min(rate(kMeanSeconds), kFastestRate),
                  std::max(rate(kVarianceSeconds), plainMean));
}

void PlateModel::patch(const Colour& frame, Plane& mask) {
  if (shielded_) {
    replaceUnder(shielded_, mask.filled(0), mask);
    mask.extendMargins();
  }
  const Placement back = placement_.inverse();
  const Plane stored = place(mask, back);
  Colour unlit = unlight(frame, *light_, kCell, frame[0].rect());
  for (int c = 0; c < 3; ++c) {
    unlit[c].extendMargins();
    replaceUnder(stored, place(unlit[c], back), reference_[c]);
    reference_[c].extendMargins();
  }
  pyramid_ = {};
  if (!placement_.identity()) fit_.value().placed = place(reference_, placement_);
  relightReference();
  reuses_ = kMostReuses;

  // The residual takes what the light cannot give, such as a colour out of gamut.
  const Colour rest = addScaled(frame, relight(unlit, *light_, kCell, frame[0].rect()), -1);
  const Colour target = place(addScaled(rest, rest, 1 / residualGainOf(*light_) - 1), back);
  Colour mean = copyOf(*residual_.mean);
  for (int c = 0; c < 3; ++c) {
    replaceUnder(stored, target[c], mean[c]);
    mean[c].extendMargins();
  }
  residual_.mean = std::make_shared<Colour>(std::move(mean));
  if (spared_) {
    replaceUnder(stored, stored.filled(0), spared_);
    spared_.extendMargins();
    if (findBlobs(spared_, 0.5F, spared_.rect()).empty()) spared_ = {};
  }
}

Plane PlateModel::rebase() {
  Correction applied = correction();
  reference_ = addScaled(*relit_, *applied.residual, applied.residualGain);
  pyramid_ = {};
  Residual residual(reference_[0]);
  for (int i = 0; i < 2; ++i) residual.variance[i] = place(residual_.variance[i], placement_);
  residual_ = std::move(residual);
  if (spared_) spared_ = place(spared_, placement_);
  full_ = std::make_shared<FullPlate>(full_, std::move(applied));

  Plane uncovered = reference_[0].filled(1);
  uncovered.fill(covered_, 0);
  PlateFit& fit = fit_.value();
  if (!placement_.identity()) {
    rebasedShift_ = shift();
    fit.placement = placement_ = {};
  }
  fit.placed = {};
  fit.light.light.gain = 1;
  // Nothing has been fitted to this reference yet, so no comparison with the last fit may hold.
  fit.light.unexplained = std::numeric_limits<float>::quiet_NaN();
  known_ = covered_ = Rect::of(picture_);
  light_ = neutralLight(light_->broadGain);
  relightReference();
  reuses_ = kMostReuses;
  return uncovered;
}

Position PlateModel::shift() const {
  const Position middle{picture_.width / 2.0, picture_.height / 2.0};
  const Position inPlate = fit_.value().placement.map(middle.x, middle.y);
  return {rebasedShift_.x + middle.x - inPlate.x, rebasedShift_.y + middle.y - inPlate.y};
}

}  // namespace platematte
