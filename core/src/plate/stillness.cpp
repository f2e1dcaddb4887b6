#include "plate/stillness.h"

#include "image/filters.h"
#include "image/outline.h"
#include "plate/cells.h"
#include "plate/residual.h"

namespace platematte {
namespace {

/// Seconds for which something new must show before it takes a pixel over: the first for one that
/// has only just been still, and up to the second for one that has been still for long.
constexpr float kShortLead = 0.7F;
constexpr float kLongLead = 8;
/// Levels. Less is an error of the light.
constexpr float kLargeResidual = 12;

/// Differences are kept at a gain of 1, so that a passing cloud does not change them.
float gainAt(const Repair& repair, int x, int y) {
  return repair.correction.residualGain * repair.correction.light->field[0](x / kCell, y / kCell);
}

Step3 colourAt(const Colour& picture, int x, int y, float gain) {
  return {gain * picture[0](x, y), gain * picture[1](x, y), gain * picture[2](x, y)};
}

/// How far a frame's difference from the plate is from the expected one.
Step3 changeAt(const Colour& frame, const Colour& plate, const Step3& expected, int x, int y) {
  Step3 change{};
  for (int c = 0; c < 3; ++c) change[c] = frame[c](x, y) - plate[c](x, y) - expected[c];
  return change;
}

/// Levels by which a difference may change and still be the same: for noise, for ripples, which
/// count for less the larger it is, and for vibration.
float toleranceAt(const Plane& frame, int x, int y, const Step3& difference, float deviation) {
  return 8 + 3 * deviation + 0.2F * heightOf(difference) +
         0.2F * (std::abs(frame(x + 1, y) - frame(x - 1, y)) +
                 std::abs(frame(x, y + 1) - frame(x, y - 1)));
}

}  // namespace

void Stillness::update(const Feedback& feedback, float seconds) {
  const Plane& frame = feedback.frame[0];
  const Repair& repair = feedback.repair;
  if (!seconds_) {
    seconds_ = frame.filled(0);
    lead_ = frame.filled(0);
    for (Plane& plane : difference_) plane = frame.filled(0);
  }
  const float deviation = std::sqrt(repair.noise.luma);
  const Rect search = repair.spared || !feedback.matteBounds.empty() ? frame.rect() : Rect{};
  const Rect both = search.joined(bounds_);
  Rect bounds;
  for (int y = both.top; y < both.bottom; ++y) {
    for (int x = both.left; x < both.right; ++x) {
      // Where the plate shows a spared subject, it is the lack of a matte that differs from it.
      const float alpha = feedback.matte ? feedback.matte(x, y) : 0;
      const Step3 residual = changeAt(repair.mean, *repair.relit, {}, x, y);
      const bool learned = squared(residual[0]) + squared(residual[1]) + squared(residual[2]) >
                           squared(kLargeResidual) + repair.variance[0](x, y);
      if (repair.spared && repair.spared(x, y) > 0.5F ? alpha > 0.5F
                                                      : alpha <= kFaintMatte && !learned) {
        seconds_(x, y) = 0;
        continue;
      }
      bounds = bounds.joined(Rect::of({1, 1}, {x, y}));
      const float gain = gainAt(repair, x, y);
      const Step3 leader = colourAt(difference_, x, y, gain);
      const Step3 change = changeAt(feedback.frame, *repair.relit, leader, x, y);
      float share = 0;
      float& lead = lead_(x, y);
      if (rebased_) {
        share = 1;
      } else if (heightOf(change) < toleranceAt(frame, x, y, leader, deviation)) {
        lead = std::min(lead + seconds, std::clamp(seconds_(x, y) / 2, kShortLead, kLongLead));
        share = 0.2F;
      } else {
        lead -= seconds;
      }
      if (seconds_(x, y) > 0 && lead > 0) {
        seconds_(x, y) += seconds;
      } else {
        seconds_(x, y) = lead = 1e-3F;
        share = 1;
      }
      for (int c = 0; c < 3; ++c) difference_[c](x, y) += share * change[c] / gain;
    }
  }
  bounds_ = bounds;
  rebased_ = false;
}

void Stillness::excludePassers(const Colour& frame, const Repair& plate, Plane& mask) const {
  const float deviation = std::sqrt(plate.noise.luma);
  Plane passing = mask.filled(0);
  for (int y = 0; y < mask.height(); ++y) {
    for (int x = 0; x < mask.width(); ++x) {
      if (mask(x, y) == 0) continue;
      // Round the matte lies what was too faint for it, so more is allowed there.
      const bool marked = seconds_(x, y) > 0;
      const Step3 expected = marked ? colourAt(difference_, x, y, gainAt(plate, x, y)) : Step3{};
      const float tolerance = toleranceAt(frame[0], x, y, expected, deviation) * (marked ? 1 : 3);
      passing(x, y) = heightOf(changeAt(frame, *plate.relit, expected, x, y)) > tolerance ? 1 : 0;
    }
  }
  passing = boxMean(passing, 1);
  for (int y = 0; y < mask.height(); ++y) {
    for (int x = 0; x < mask.width(); ++x) {
      if (passing(x, y) > 0.4F) mask(x, y) = 0;
    }
  }
}

}  // namespace platematte
