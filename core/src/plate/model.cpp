#include "plate/model.h"

#include <utility>

#include "image/blobs.h"
#include "image/filters.h"
#include "image/resample.h"
#include "plate/flow.h"
#include "plate/focus.h"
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
/// Working pixels of flow that the agents allow for.
constexpr double kLeastFlow = 0.5;

/// Below this gain, frames can show what is burnt out in the plate.
constexpr float kDimmed = 0.98F;
/// The most times that the focus is measured and the reference blurred again, in one frame.
constexpr int kFocusRounds = 3;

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
      learned_(learned) {}

PlateModel PlateModel::copy() const {
  return {copyOf(reference_), known_, picture_, std::make_shared<FullPlate>(full_, Correction{}),
          learned_};
}

PlateModel PlateModel::carried(const Scale& from, const Scale& to, const Affine& map,
                               PlanePool& pool) const {
  std::shared_ptr<const Still> picture = full_->picture();
  if (map != Affine{} || from.full != to.full)
    picture = std::make_shared<Still>(picture->resampled(map, to.full, pool));
  const Affine small = Affine::zoom(1.0 / from.factor, {}) * map * Affine::zoom(to.factor, {});
  // The copy must be in the new pool, as the old one goes with its stream.
  const auto carry = [&](const Plane& plane) {
    Plane source = plane.copy();
    source.extendMargins();
    const Plane moved = resample(source, small, to.working());
    Plane own(pool, moved.size());
    for (int y = 0; y < own.height(); ++y) std::copy_n(moved.row(y), own.width(), own.row(y));
    own.extendMargins();
    return own;
  };
  const auto carryAll = [&](const Colour& colour) {
    return Colour{carry(colour[0]), carry(colour[1]), carry(colour[2])};
  };
  Colour reference = small == Affine{} ? carryAll(reference_)
                                       : shrink(picture->raster(), to.factor, to.working(), pool);
  PlateModel model(std::move(reference), Rect::of(to.picture()), to.picture(),
                   std::make_shared<FullPlate>(std::move(picture)), learned_);
  if (residual_.mean) {
    model.residual_ = Residual(model.reference_[0]);
    model.residual_.mean = std::make_shared<Colour>(carryAll(*residual_.mean));
    for (int i = 0; i < 2; ++i) model.residual_.variance[i] = carry(residual_.variance[i]);
  }
  if (spared_) model.spared_ = carry(spared_);
  model.rebasedShift_ = {rebasedShift_.x / small.xx, rebasedShift_.y / small.yy};
  model.age_ = age_;
  model.updates_ = updates_;
  return model;
}

const Pyramid& PlateModel::pyramid() const {
  if (!pyramid_.levels[0]) pyramid_ = Pyramid(reference_[0], picture_);
  return pyramid_;
}

void PlateModel::placeReference(PlateFit& fit) const {
  fit.placed = fit.placement.identity() ? Colour() : place(reference_, fit.placement);
  if (fit.defocus > 0) fit.placed = defocused(fit.placed[0] ? fit.placed : reference_, fit.defocus);
}

const Colour& PlateModel::placed() const {
  return fit_.value().placed[0] ? fit_->placed : reference_;
}

PlateFit PlateModel::fit(const FrameFeatures& features) const {
  const PlateFit none;
  const PlateFit& last = fit_ && fit_->verdict.inView ? *fit_ : none;
  const Pyramid& frame = features.pyramid();
  const Alignment alignment =
      align(frame, pyramid(), features.subject, {last.placement.map, last.quality, last.step});
  const Affine& map = alignment.map;

  PlateFit fit{.placement = {map, {}}, .quality = alignment.quality, .step = alignment.step};
  if (map.distance({}, picture_) > kHandHeld)
    fit.placement.flow =
        followFlow(frame, pyramid_, features.subject, {map, last.placement.flow}, kLeastFlow);
  fit.covered = (Affine::shift(-known_.left, -known_.top) * map).covered(picture_, known_.size());
  fit.bars = Bars(features.frame[0], picture_);
  const Rect shown = fit.covered.within(fit.bars.content());
  Plane soft;
  fit.defocus = last.defocus;
  for (int round = 0;; ++round) {
    placeReference(fit);
    soft = fit.placed[0] ? soften(fit.placed[0]) : Plane();
    if (soft) soft.extendMargins();
    if (round == kFocusRounds) break;
    const float defocus =
        measureDefocus(frame.levels[0], soft ? soft : pyramid_.levels[0], fit.defocus,
                       shown.grown(1 - kCell).cells(kCell), features.subject);
    if (std::exchange(fit.defocus, defocus) == defocus) break;
  }
  const Cells cells = measureCells(features.means, frame.levels[0], soft ? fit.placed : reference_,
                                   soft ? soft : pyramid_.levels[0], shown);
  fit.light = fitLight(cells, features.subject, last.light.light.gain);
  if (!shown.empty()) fit.verdict = judge(cells, fit.light, features.subject, features.steadiness);
  distrustMajority(cells, fit.light);
  fit.correlation = Grid<float>(features.subject.size());
  for (int y = cells.covered.top; y < cells.covered.bottom; ++y) {
    for (int x = cells.covered.left; x < cells.covered.right; ++x)
      fit.correlation(x, y) = cells.correlation(x, y);
  }
  return fit;
}

void PlateModel::use(PlateFit fit, const FrameFeatures& features, bool apply) {
  if (!residual_.mean) residual_ = Residual(reference_[0]);
  placement_ = apply ? fit.placement : Placement{};
  covered_ = apply ? fit.covered : Rect::of(picture_);
  // The fit keeps the light's gain, which is not moved from.
  light_ =
      apply ? std::make_shared<Light>(std::move(fit.light.light)) : neutralLight(features.subject);
  if (!apply) {
    fit.placed = {};
    fit.defocus = 0;
    fit.bars = {};
  }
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
  Colour relit = relight(placed(), *light_, kCell, reference_[0].rect());
  fit_.value().bars.paint(relit);
  relit_ = std::make_shared<Colour>(std::move(relit));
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
  if (light_->gain < kDimmed) repair.clipped = burntOut(placed()[0], residual[0]);
  repair.coarse = fit.defocus > 0;
  repair.noise = measureNoise(frame, repair.mean, fit.light.agreement);
  repair.unshadowed = unshadowing(*light_);
  return repair;
}

PlateView PlateModel::unplaced() const {
  return {.mean = addScaled(reference_, *residual_.mean, 1),
          .variance = {residual_.variance[0].copy(), residual_.variance[1].copy()},
          .spared = spared_ ? spared_.copy() : Plane(),
          .covered = known_};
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

void PlateModel::spareAlso(const Plane& mask) {
  Plane all = place(mask, placement_.inverse());
  if (spared_) replaceUnder(spared_, all.filled(1), all);
  all.extendMargins();
  spare(std::move(all));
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
  if (fit_.value().placed[0]) placeReference(*fit_);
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

Plane PlateModel::patchBurntOut(const Colour& frame) {
  Plane mask = light_->gain < kDimmed && !settled() ? unclipped(frame, placed(), *relit_) : Plane();
  if (!mask) return {};
  mask.extendMargins();
  patch(frame, mask);
  // The next fit will be better, and that is no switch of light.
  fit_.value().light.unexplained = std::numeric_limits<float>::quiet_NaN();
  return mask;
}

Plane PlateModel::rebase() {
  PlateFit& fit = fit_.value();
  if (std::exchange(fit.defocus, 0) > 0) {
    placeReference(fit);
    relightReference();
  }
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
  // What is out of gamut stays in the residual.
  residual_.mean = std::make_shared<Colour>(addScaled(reference_, *relit_, -1));
  reuses_ = kMostReuses;
  return uncovered;
}

bool PlateModel::met() const { return full_->picture() != nullptr; }

Position PlateModel::shift() const {
  const Position middle{picture_.width / 2.0, picture_.height / 2.0};
  const Position inPlate = fit_.value().placement.map(middle.x, middle.y);
  return {rebasedShift_.x + middle.x - inPlate.x, rebasedShift_.y + middle.y - inPlate.y};
}

}  // namespace platematte
