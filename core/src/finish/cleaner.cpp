#include "finish/cleaner.h"

#include <functional>
#include <limits>

namespace platematte {
namespace {

/// A blob keeps its verdict while its area is within this factor of the limit.
constexpr double kHysteresis = 1.5;
/// Verdicts are remembered within this factor. The subject's own must not pass to a speck near it.
constexpr double kRemembered = 3;
/// Half a step of 8-bit alpha.
constexpr float kHalfStep = 0.002F;
/// Pixels round a hole that are filled with it, where they are more opaque than clear.
constexpr int kRim = 2;

/// The blobs that are less opaque than `level`, and do not reach the rectangle's border.
std::vector<Blob> findHoles(const Plane& alpha, const Rect& rect, float level) {
  Plane negated = alpha.blank();
  for (int y = 0; y < rect.bottom; ++y)
    std::transform(alpha.row(y), alpha.row(y) + rect.right, negated.row(y), std::negate());
  std::vector<Blob> blobs = findBlobs(negated, -level, rect);
  std::erase_if(blobs,
                [&](const Blob& blob) { return blob.box.within(rect.grown(-1)) != blob.box; });
  return blobs;
}

void fillWithRim(const Rect& run, const Rect& rect, Plane& alpha) {
  alpha.fill(run, 1);
  const Rect rim = run.grown(kRim).within(rect);
  for (int y = rim.top; y < rim.bottom; ++y) {
    std::replace_if(
        alpha.row(y) + rim.left, alpha.row(y) + rim.right,
        [](float value) { return value >= 0.5F; }, 1.0F);
  }
}

}  // namespace

std::optional<bool> SmallBlobs::lastVerdict(const Rect& box) const {
  std::optional<bool> small;
  int nearest = std::numeric_limits<int>::max();
  for (const Verdict& last : last_) {
    const Rect& reach = last.reach;
    const int distance = std::abs(reach.left + reach.right - box.left - box.right) +
                         std::abs(reach.top + reach.bottom - box.top - box.bottom);
    if (reach.within(box).empty() || distance >= nearest) continue;
    nearest = distance;
    small = last.small;
  }
  return small;
}

std::vector<Blob> SmallBlobs::choose(std::vector<Blob> blobs, Point origin, double limit) {
  std::vector<Verdict> verdicts;
  std::vector<Blob> chosen;
  for (Blob& blob : blobs) {
    const Rect box = blob.box.moved(origin.x, origin.y);
    const double ratio = std::max(blob.area / limit, limit / blob.area);
    bool small = blob.area < limit;
    if (ratio < kHysteresis) small = lastVerdict(box).value_or(small);
    // It may move by its own size before the next frame.
    if (ratio < kRemembered)
      verdicts.push_back({box.grown(static_cast<int>(std::sqrt(blob.area))), small});
    if (small) chosen.push_back(std::move(blob));
  }
  last_ = std::move(verdicts);
  return chosen;
}

void Cleaner::clean(Plane& alpha, const Rect& rect, double holes, double specks) {
  const Rect part = Rect::of(rect.size());
  const Point origin = rect.corner();
  if (specks > 0) {
    for (const Blob& blob : specks_.choose(findBlobs(alpha, kHalfStep, part), origin, specks)) {
      for (const Rect& run : blob.runs) alpha.fill(run, 0);
    }
  }
  if (holes == 0) return;
  // A hole's soft rim may run on to the outline, and a thin spot may be nowhere clear. So there is
  // a level for each.
  for (const Blob& blob : holes_.choose(findHoles(alpha, part, 0.5F), origin, holes)) {
    for (const Rect& run : blob.runs) fillWithRim(run, part, alpha);
  }
  for (const Blob& blob : thinSpots_.choose(findHoles(alpha, part, 1 - kHalfStep), origin, holes)) {
    for (const Rect& run : blob.runs) alpha.fill(run, 1);
  }
}

}  // namespace platematte
