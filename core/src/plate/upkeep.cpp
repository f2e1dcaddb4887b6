#include "plate/upkeep.h"

#include <utility>

#include "image/filters.h"
#include "image/resample.h"
#include "plate/ghosts.h"

namespace platematte {
namespace {

/// While the scene is as it was, the plate learns this many times less often.
constexpr double kSettledStretch = 3;
/// A learned plate starts as the mean of this many frames.
constexpr int kAveragedFrames = 8;

// Seconds for which something must have been still.
constexpr float kGhostStillness = 0.6F;
constexpr float kUncoveredStillness = 0.4F;  // what a spared subject uncovers is blind meanwhile
constexpr float kSceneryStillness = 1.5F;
constexpr float kStaleStillness = 5;  // a shadow that stays for less is left to the residual

/// Working pixels of matte.
constexpr float kLeastGhost = 4;

/// Working pixels. A camera that is further off has moved; one that moves less in a second rests.
constexpr double kMoved = 1.5;
/// Levels of residual, beyond the variance, from which a cell of the reference is out of date.
constexpr float kStale = 6;
/// Patches are lit by a fit to the rest of the reference. Once this share of it is patches,
/// all is taken from the frames again, so that errors of that fit cannot add up.
constexpr double kMostWorn = 0.25;
/// A larger patch would change that fit, and leave all the residual out of date.
constexpr double kMostStale = 0.15;
/// Seconds between such rebases. Each leaves a small error behind a subject that stays.
constexpr double kRebasePeriod = 60;
/// A reference whose light fails on this share of the matching texture is from another time of day.
constexpr float kMostUnexplained = 0.4F;
/// The correlation with the old texture at which a cell that a retake left out shows the scene.
constexpr float kUncoveredMatch = 0.6F;
/// Marks such a cell as behind the subject itself, and not just in the margin left for its motion.
constexpr float kBehindSubject = 2;
/// The frame's share in a rebased reference, which keeps its finest detail up to date.
constexpr float kRebaseShare = 0.5F;

Plane pixelsOf(const Plane& cells) { return enlarge(cells, kCell, cells.rect().times(kCell)); }

/// Cloth that slides past the lens differs from the plate in much the same way all the time, and
/// has no outline. So for a quarter of the picture or more, the raw frames must be steady too.
bool largeAndMoving(const Plane& mask, const Steadiness& steadiness) {
  const Plane cells = poolMean(mask, kCell);
  float all = 0;
  float steady = 0;
  for (int y = 0; y < cells.height(); ++y) {
    for (int x = 0; x < cells.width(); ++x) {
      all += cells(x, y);
      steady += steadiness.steady(x, y) ? cells(x, y) : 0;
    }
  }
  return 4 * all > static_cast<float>(cells.size().area()) && 2 * steady < all;
}

/// The blobs of a mask that lie apart from all that moves in the matte, or have been still for
/// `patience` seconds. The others may be a subject's shadow, or a part of it that has paused. Such
/// a patch would leave a ghost, whose own patch would take more of the subject.
std::vector<Blob> apartFromMotion(const Plane& mask, const Plane& still, float level,
                                  float patience, const Plane& matte) {
  Plane moving = matte.blank();
  for (int y = 0; y < matte.height(); ++y) {
    for (int x = 0; x < matte.width(); ++x) moving(x, y) = still(x, y) <= level ? matte(x, y) : 0;
  }
  // The rim of what is still flickers.
  moving = dilate(erode(moving, 2), kCell);
  std::vector<Blob> blobs = findBlobs(mask, 0.5F, mask.rect());
  std::erase_if(blobs, [&](const Blob& blob) {
    bool touches = false;
    int old = 0;
    blob.forEachPixel([&](int x, int y) {
      touches = touches || moving(x, y) > 0.5F;
      old += still(x, y) > patience ? 1 : 0;
    });
    return touches && 3 * old < blob.area;
  });
  return blobs;
}

Plane patched(PlateModel& model, const Colour& frame, Plane mask) {
  if (mask) {
    mask.extendMargins();
    model.patch(frame, mask);
  }
  return mask;
}

}  // namespace

void Upkeep::learn(PlateModel& model, const Feedback& feedback, double seconds,
                   double absorbAfter) {
  // The variances are needed soon, so at first every frame counts.
  const double elapsed = model.age() < 0.5
                             ? seconds
                             : learning_.advance(seconds, model.settled() ? kSettledStretch : 1);
  if (elapsed > 0) model.learn(feedback, elapsed);
  if (const double since = reviewing_.advance(seconds); since > 0)
    review(model, feedback, since, absorbAfter);
}

void Upkeep::review(PlateModel& model, const Feedback& feedback, double seconds,
                    double absorbAfter) {
  stillness_.update(feedback, static_cast<float>(seconds));
  const Plane& still = stillness_.seconds();
  const Plane& spared = feedback.repair.spared;
  if (spared && absorbAfter > 0 && model.age() > absorbAfter) model.spare({});

  Plane mask;
  const auto take = [&](const Rect& run) {
    if (!mask) mask = still.filled(0);
    mask.fill(run, 1);
  };
  const auto absorbed = [&](const Blob& blob) {
    float old = 0;
    float all = 0;
    blob.forEachPixel([&](int x, int y) {
      all += feedback.matte(x, y);
      old += still(x, y) > absorbAfter ? feedback.matte(x, y) : 0;
    });
    return 2 * old > all;
  };
  // What only the residual holds can wait, and may be a shadow that will pass.
  const auto isDue = [&](const Blob& blob) {
    float marked = 0;
    bool old = true;
    blob.forEachPixel([&](int x, int y) {
      marked += feedback.matte(x, y);
      old = old && still(x, y) > kSceneryStillness;
    });
    return old || marked >= kLeastGhost;
  };
  if (feedback.matte) {
    const float level = absorbAfter > 0 ? std::min(static_cast<float>(absorbAfter), kGhostStillness)
                                        : kGhostStillness;
    const std::vector<Blob> blobs = findBlobs(still, level, stillness_.bounds());
    Plane ghosts;
    for (const Blob& blob : blobs) {
      if (!standsFree(blob, still, level, feedback.matte)) continue;
      if (absorbAfter > 0 && absorbed(blob)) {
        std::for_each(blob.runs.begin(), blob.runs.end(), take);
      } else if (isDue(blob) && isGhost(blob, still, level, feedback)) {
        if (!ghosts) ghosts = still.filled(0);
        for (const Rect& run : blob.runs) ghosts.fill(run, 1);
      }
    }
    const auto takeApart = [&](const Plane& found, float patience) {
      if (!found) return;
      for (const Blob& blob : apartFromMotion(found, still, level, patience, feedback.matte))
        std::for_each(blob.runs.begin(), blob.runs.end(), take);
    };
    takeApart(ghosts, 2 * kGhostStillness);
    if (mask) {
      mask = dilate(mask, 3);
    } else if (segmenting_.advance(seconds) > 0 && !blobs.empty()) {
      takeApart(findScenery(still, kSceneryStillness, feedback.matteBounds, feedback),
                kStaleStillness);
    }
  }
  if (spared) {
    for (const Blob& blob : findBlobs(still, kUncoveredStillness, stillness_.bounds())) {
      blob.forEachPixel([&](int x, int y) {
        if (spared(x, y) > 0.5F) take(Rect::of({1, 1}, {x, y}));
      });
    }
  }
  if (mask) healing_ = std::move(mask);
}

Plane Upkeep::average(PlateModel& model, const Colour& frame) {
  if (averaged_ == kAveragedFrames) return {};
  const Repair plate = model.render(frame);
  // Patching in the first frame again gives the residual what the light cannot, from the start.
  Plane mask = frame[0].filled(++averaged_ == 1 ? 1 : 0);
  replaceUnder(agreeing(frame[0], plate.mean[0], plate.noise.luma),
               mask.filled(1 / static_cast<float>(averaged_)), mask);
  if (plate.spared) replaceUnder(plate.spared, mask.filled(0), mask);
  return patched(model, frame, std::move(mask));
}

void Upkeep::skipAveraging() { averaged_ = kAveragedFrames; }

Plane Upkeep::rebase(PlateModel& model, const FrameFeatures& features, float share) {
  Plane mask = features.frame[0].filled(share);
  replaceUnder(pixelsOf(dilate(features.subject, 1)), mask.filled(0), mask);
  const Plane uncovered = model.rebase();
  replaceUnder(uncovered, uncovered, mask);
  stillness_.rebase();
  healing_ = {};
  lastMap_ = {};
  worn_ = {};
  nextRebase_ = model.age() + kRebasePeriod;
  return patched(model, features.frame, std::move(mask));
}

Plane Upkeep::retake(PlateModel& model, const FrameFeatures& features) {
  const Plane body = erode(features.subject, 1);
  unseen_ = dilate(features.subject, 2);
  replaceUnder(body, body.filled(kBehindSubject), unseen_);
  return rebase(model, features, 1);
}

Plane Upkeep::findUncovered(const PlateModel& model, const FrameFeatures& features) {
  Plane uncovered;
  bool left = false;
  for (int y = 0; y < unseen_.height(); ++y) {
    for (int x = 0; x < unseen_.width(); ++x) {
      if (unseen_(x, y) == 0) continue;
      left = true;
      // Infrared may show another texture, so in the margin it is enough to keep still.
      const bool matches = model.lastFit()->correlation(x, y) > kUncoveredMatch;
      const float steady = features.steadiness.steadySeconds(x, y);
      if (matches ? steady < kUncoveredStillness
                  : unseen_(x, y) == kBehindSubject || steady < kSceneryStillness)
        continue;
      if (!uncovered) uncovered = features.frame[0].filled(0);
      uncovered.fill(Rect::of({1, 1}, {x, y}).times(kCell), 1);
      unseen_(x, y) = 0;
    }
  }
  if (!left) unseen_ = {};
  return uncovered;
}

Plane Upkeep::findStale(const PlateModel& model, const FrameFeatures& features) {
  const Repair plate = model.render(features.frame);
  const Plane energy = cellEnergy(*plate.correction.residual);
  const Plane variance = poolMean(plate.variance[0], kCell);
  const Plane near = dilate(features.subject, 2);
  if (worn_.count() == 0) worn_ = Grid<std::uint8_t>(energy.size());
  Plane stale;
  int changing = 0;
  for (int y = 0; y < energy.height(); ++y) {
    for (int x = 0; x < energy.width(); ++x) {
      const bool steady = features.steadiness.steadySeconds(x, y) >= kStaleStillness;
      changing += steady || near(x, y) > 0.5F ? 0 : 1;
      if (near(x, y) > 0.5F ||
          energy(x, y) * squared(plate.correction.residualGain) < squared(kStale) + variance(x, y))
        continue;
      if (!steady) continue;
      if (!stale) stale = energy.filled(0);
      stale(x, y) = 1;
    }
  }
  // While clouds pass, a residual is an error of the light, and patching it would only add seams.
  if (!stale || changing > kMostWorn * energy.size().area()) return {};
  for (int y = 0; y < stale.height(); ++y) {
    for (int x = 0; x < stale.width(); ++x) worn_(x, y) |= stale(x, y) > 0 ? 1 : 0;
  }
  return enlarge(stale, {kCell, kCell}, plate.mean[0].rect(), Sampling::nearest);
}

Plane Upkeep::mend(PlateModel& model, const FrameFeatures& features, double seconds) {
  if (!model.complete()) return rebase(model, features, 0);
  if (settling_.advance(seconds) > 0) {
    const Size size = features.frame[0].size();
    const Affine& map = model.placement().map;
    const bool resting = map.distance(std::exchange(lastMap_, map), size) < kMoved;
    const bool worn = std::count(worn_.begin(), worn_.end(), 1) > kMostWorn * worn_.count() &&
                      model.age() > std::max(nextRebase_, kRebasePeriod);
    if (resting && (worn || map.distance({}, size) > kMoved))
      return rebase(model, features, kRebaseShare);
    const LightFit& fit = model.lastFit()->light;
    if (fit.unexplained > kMostUnexplained && fit.light.gain > kLeastRetakeGain)
      return retake(model, features);
  }
  if (Plane uncovered = unseen_ ? findUncovered(model, features) : Plane())
    return patched(model, features.frame, std::move(uncovered));
  if (healing_) {
    Plane mask = std::exchange(healing_, {});
    if (largeAndMoving(mask, features.steadiness)) return {};
    stillness_.excludePassers(features.frame, model.render(features.frame), mask);
    for (const Blob& blob : findBlobs(mask, 0.5F, mask.rect())) {
      for (const Rect& run : blob.runs) stillness_.restart(run);
    }
    return patched(model, features.frame, std::move(mask));
  }
  if (Plane shown = model.patchBurntOut(features.frame)) return shown;
  if (sweeping_.advance(seconds) == 0) return {};
  Plane stale = findStale(model, features);
  if (!stale) return {};
  double area = 0;
  for (const Blob& blob : findBlobs(stale, 0.5F, stale.rect())) area += blob.area;
  if (area < kMostStale * stale.size().area())
    return patched(model, features.frame, std::move(stale));
  return model.age() < nextRebase_ ? Plane() : rebase(model, features, kRebaseShare);
}

}  // namespace platematte
