#include "evidence/foliage.h"

#include "image/blobs.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "evidence/foliage.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// Pixels up and down that a leaf may move. Sideways it is half a group.
constexpr int kStirReach = 6;
/// A distance in colour at which a sample is half novel.
constexpr float kSameColour = 10;
/// The share of its samples that must be new in an object.
constexpr float kLeastNovelty = 0.4F;
constexpr int kMostSamples = 48;
/// With these mean log odds a shape stands, though its colours are the backdrop's, as at night.
constexpr float kSureOdds = 2;

/// The squared distance from a pixel of one picture to the nearest colour close by in another.
float nearestNearby(const Colour& from, int x, int y, const Colour& among) {
  const Vec3 colour{from[0](x, y), from[1](x, y), from[2](x, y)};
  const int left = std::clamp(x - kGroup / 2, 0, among[0].width() - kGroup);
  Vec least = 1e9F;
  forEachVec(Rect{left, y - kStirReach, left + kGroup, y + kStirReach + 1}.within(among[0].rect()),
             among[0], [&](Offset at) {
               const Vec3 d = load(among, at) - colour;
               least = min(least, d.y * d.y + (d.b * d.b + d.r * d.r) * 4.0F);
             });
  return -maxOfLanes(-least);
}

/// The mean of value(x, y) over some of a blob's pixels.
template <class Value>
float sampledMean(const Blob& blob, const Value& value) {
  const int step = blob.area / kMostSamples + 1;
  int place = 0;
  float sum = 0;
  float samples = 0;
  for (const Rect& run : blob.runs) {
    for (; place < run.width(); place += step, ++samples) sum += value(run.left + place, run.top);
    place -= run.width();
  }
  return sum / samples;
}

bool onlyStirred(const Blob& blob, const Colour& frame, const PlateView& view, float tolerance) {
  const float alike = (squared(kSameColour) + view.noise.luma) * tolerance;
  const auto novelty = [&](int x, int y) {
    const float distance =
        std::max(nearestNearby(frame, x, y, view.mean), nearestNearby(view.mean, x, y, frame));
    return distance / (distance + alike);
  };
  return sampledMean(blob, novelty) < kLeastNovelty;
}

void dismissKernel(const Colour& frame, const PlateView& view, const Rect& bounds, float tolerance,
                   const Plane& odds, Plane& estimate) {
  for (const Blob& blob : findBlobs(estimate, 0.5F, bounds)) {
    // A spared subject is the same as the plate, which holds it for the time being.
    if (view.spared && sampledMean(blob, view.spared) > 0.5F) continue;
    if ((odds && sampledMean(blob, odds) > kSureOdds) || !onlyStirred(blob, frame, view, tolerance))
      continue;
    for (const Rect& run : blob.runs) estimate.fill(run, 0);
  }
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(dismissKernel);
void dismissFoliage(const Colour& frame, const PlateView& view, const Rect& bounds, float tolerance,
                    const Plane& odds, Plane& estimate) {
  HWY_DYNAMIC_DISPATCH(dismissKernel)(frame, view, bounds, tolerance, odds, estimate);
}

}  // namespace platematte
#endif
