#include "evidence/impostors.h"

#include "image/outline.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "evidence/impostors.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// Pixels up and down that a leaf may move. Sideways it is half a group.
constexpr int kStirReach = 6;
/// A distance in colour at which a sample is half novel.
constexpr float kSameColour = 10;
/// The shares of its samples, and of its outline, that must be new in an object.
constexpr float kLeastNovelty = 0.4F;
constexpr float kLeastNewOutline = 0.4F;
/// The share of the picture above which no outline is asked for.
constexpr float kLargestPatch = 0.02F;

constexpr int kMostSamples = 48;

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

/// Whether its colours are all in the plate close by, and the plate's are all still in the frame.
bool onlyStirred(const Blob& blob, const Colour& frame, const PlateView& view, float tolerance) {
  const float alike = (squared(kSameColour) + view.noise.luma) * tolerance;
  const int step = blob.area / kMostSamples + 1;
  int place = 0;
  float novel = 0;
  float samples = 0;
  for (const Rect& run : blob.runs) {
    for (; place < run.width(); place += step) {
      const int x = run.left + place;
      const float distance = std::max(nearestNearby(frame, x, run.top, view.mean),
                                      nearestNearby(view.mean, x, run.top, frame));
      novel += distance / (distance + alike);
      ++samples;
    }
    place -= run.width();
  }
  return novel < kLeastNovelty * samples;
}

/// Whether its outline is an edge of the frame that the plate does not have.
bool outlined(const Blob& blob, const Plane& estimate, const Colour& frame, const PlateView& view,
              float tolerance) {
  float height = 0;
  float novel = 0;
  float length = 0;
  forOutline(blob, estimate, 0.5F, [&](int x, int y, Point out) {
    const Step3 seen = stepAcross(frame, x, y, out);
    const Step3 known = stepAcross(view.mean, x, y, out);
    const float fresh = std::min(
        heightOf(seen), heightOf({seen[0] - known[0], seen[1] - known[1], seen[2] - known[2]}));
    height += fresh;
    // A roof that the sun has left has changed, but within its old outline.
    novel += rampOf(heightOf(known) / (heightOf(seen) + 4), 0.6F, 0.2F);
    ++length;
  });
  const Rect& box = blob.box;
  const float brightness = view.mean[0]((box.left + box.right) / 2, (box.top + box.bottom) / 2);
  return novel >= kLeastNewOutline * length &&
         height >= length * (4.0F + 0.05F * brightness) * std::sqrt(tolerance);
}

/// A spared subject is the same as the plate, which holds it for the time being.
bool spared(const Blob& blob, const PlateView& view) {
  float share = 0;
  if (view.spared) blob.forEachPixel([&](int x, int y) { share += view.spared(x, y); });
  return 2 * share > static_cast<float>(blob.area);
}

void dismissKernel(const Colour& frame, const PlateView& view, const Rect& bounds, float tolerance,
                   Plane& estimate) {
  // A subject this large may be out of focus or blurred by motion, and still be a subject.
  const int largest = static_cast<int>(kLargestPatch * estimate.size().area());
  for (const Blob& blob : findBlobs(estimate, 0.5F, bounds)) {
    if (spared(blob, view)) continue;
    if ((blob.area > largest || outlined(blob, estimate, frame, view, tolerance)) &&
        !onlyStirred(blob, frame, view, tolerance))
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
void dismissImpostors(const Colour& frame, const PlateView& view, const Rect& bounds,
                      float tolerance, Plane& estimate) {
  HWY_DYNAMIC_DISPATCH(dismissKernel)(frame, view, bounds, tolerance, estimate);
}

}  // namespace platematte
#endif
