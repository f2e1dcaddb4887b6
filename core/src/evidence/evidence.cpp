#include "evidence/evidence.h"

#include "evidence/blind_spots.h"
#include "evidence/impostors.h"
#include "evidence/odds.h"
#include "image/filters.h"
#include "image/resample.h"
#include "plate/upkeep.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "evidence/evidence.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// Pixels over which odds are shared where nothing is in the way.
constexpr float kPoolReach = 12;
/// The heights of new edges that part two pixels, and that make an outline cheap.
constexpr float kPartingEdge = 10;
constexpr float kOutlineEdge = 12;
constexpr float kLeastCohesion = 0.2F;
/// The estimate is a half, plus these times the pixel's own and its pooled odds.
constexpr float kOwnWeight = 0.1F;
constexpr float kPooledWeight = 0.2F;

/// The squared height of the step to a neighbour, if it is new. A subject's outline is a step in
/// the frame and also in its ratio to the plate. The plate's own edges, shadowed or not, are only
/// the first, and where they are hidden only the second.
HWY_INLINE Vec newEdge(const Colour& frame, const Colour& plate, Offset at, Offset other) {
  const Vec3 here = load(frame, at);
  const Vec3 step = load(frame, other) - here;
  const Vec3 behind = load(plate, at);
  const Vec3 plateStep = load(plate, other) - behind;
  const Vec gain =
      min((here.y * 2.0F + step.y + 8.0F) / (behind.y * 2.0F + plateStep.y + 8.0F), 1.0F);
  const auto height = [&](const Vec3& d) { return d.y * d.y + (d.b * d.b + d.r * d.r) * 4.0F; };
  return min(height(step), height(step - plateStep * gain));
}

/// One recursive filter each way along the rows. links(x) joins x to x + 1.
void poolAcross(Plane& odds, const Plane& links, const Rect& run) {
  // Each step waits for the last, so eight rows go side by side.
  constexpr int kRows = 8;
  const Offset stride = odds.stride();
  for (int top = run.top; top < run.bottom; top += kRows) {
    float* value = odds.row(top);
    const float* link = links.row(top);
    std::array<float, kRows> carried{};
    const auto visit = [&](int x, int joint) {
#pragma GCC unroll 8
      for (int row = 0; row < kRows; ++row) {
        float& here = value[row * stride + x];
        here = carried[row] = here + link[row * stride + joint] * (carried[row] - here);
      }
    };
    for (int row = 0; row < kRows; ++row) carried[row] = value[row * stride + run.left];
    for (int x = run.left + 1; x < run.right; ++x) visit(x, x - 1);
    for (int x = run.right - 2; x >= run.left; --x) visit(x, x);
  }
}

/// The same down the columns. Links are zero outside the region, and out of it.
void poolDown(Plane& odds, const Plane& links, const Region& region) {
  const Offset stride = odds.stride();
  const auto follow = [&](const Rect& run, int y, Offset from, Offset joint) {
    forEachVec({run.left, y, run.right, y + 1}, odds, [&](Offset at) {
      store(odds, at, mix(load(odds, at), load(odds, at + from), load(links, at + joint)));
    });
  };
  for (const Rect& run : region.runs()) {
    for (int y = std::max(run.top, 1); y < run.bottom; ++y) follow(run, y, -stride, -stride);
  }
  for (auto run = region.runs().rbegin(); run != region.runs().rend(); ++run) {
    for (int y = std::min(run->bottom, odds.height() - 1) - 1; y >= run->top; --y)
      follow(*run, y, stride, 0);
  }
}

/// Shares the odds among pixels that no new edge parts. This is the paper's edge term with soft
/// superpixels: a flat region is filled, or cleared, from what is known along its rim.
void poolOdds(const Colour& frame, const Repair& repair, const Plane& odds, const Region& region,
              Evidence& evidence) {
  Planes<2> links{odds.blank(), region.fencedLike(odds)};
  evidence.cohesion = odds.blank();
  const float grain = 8 * (2 * repair.noise.luma + 1);
  const float decay = std::exp(-1 / kPoolReach);
  const float linkScale = 1 / (squared(kPartingEdge) + grain);
  const float cohesionScale = 1 / (squared(kOutlineEdge) + grain);
  region.forEach([&](const Rect& run) {
    forEachVec(run, odds, [&](Offset at) {
      const Vec across = newEdge(frame, repair.plate, at, at + 1);
      const Vec down = newEdge(frame, repair.plate, at, at + odds.stride());
      store(links[0], at, decay / square(across * linkScale + 1.0F));
      store(links[1], at, decay / square(down * linkScale + 1.0F));
      store(evidence.cohesion, at,
            (1 - kLeastCohesion) / ((across + down) * cohesionScale + 1.0F) + kLeastCohesion);
    });
  });

  Plane pooled = odds.filled(-1);
  region.forEach([&](const Rect& run) {
    forEachVec(run, odds, [&](Offset at) { store(pooled, at, load(odds, at)); });
  });
  for (int round = 0; round < 2; ++round) {
    region.forEach([&](const Rect& run) { poolAcross(pooled, links[0], run); });
    poolDown(pooled, links[1], region);
  }
  region.forEach([&](const Rect& run) {
    forEachVec(run, odds, [&](Offset at) {
      store(pooled, at, load(odds, at) * kOwnWeight + load(pooled, at) * kPooledWeight + 0.5F);
    });
  });
  evidence.estimate = std::move(pooled);
}

/// The rectangle is at least a group wide.
std::pair<float, float> rangeOf(const Plane& plane, const Rect& rect) {
  Vec least = plane(rect.left, rect.top);
  Vec most = least;
  for (int y = rect.top; y < rect.bottom; ++y) {
    for (int x = rect.left; x < rect.right; x += kLanes) {
      const Vec value = load(plane.row(y) + std::min(x, rect.right - kLanes));
      least = min(least, value);
      most = max(most, value);
    }
  }
  return {-maxOfLanes(-least), maxOfLanes(most)};
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(poolOdds);
HWY_EXPORT(rangeOf);

namespace {

/// The covered pixels whose neighbours are covered too, where there are enough of them.
Rect judgeable(const Rect& covered, const Rect& all) {
  const Rect inner = covered.grown(-2);
  if (inner.empty()) return covered;
  return {covered.left > all.left ? inner.left : all.left,
          covered.top > all.top ? inner.top : all.top,
          covered.right < all.right ? inner.right : all.right,
          covered.bottom < all.bottom ? inner.bottom : all.bottom};
}

/// Takes the tiles that are beyond doubt, either way, out of the active region.
void keepDoubtful(Evidence& evidence) {
  // Estimates beyond these are not changed by the consensus.
  constexpr float kSurelyClear = 0.35F;
  constexpr float kSurelySolid = 0.9F;
  constexpr int kTile = Region::kTile;
  const Plane& estimate = evidence.estimate;
  // Flatter tiles follow the outline more closely.
  constexpr int kRows = 8;
  Grid<std::uint8_t> active({estimate.width() / kTile, estimate.height() / kRows});
  Grid<std::uint8_t> solid(active.size());
  for (const Rect& run : evidence.active.runs()) {
    for (int top = run.top; top < run.bottom; top += kRows)
      for (int left = run.left; left < run.right; left += kTile) {
        const Rect tile = Rect::of({kTile, kRows}, {left, top});
        const auto [least, most] =
            HWY_DYNAMIC_DISPATCH(rangeOf)(estimate, tile.grown(2).within(estimate.rect()));
        if (most > kSurelyClear)
          (least > kSurelySolid ? solid : active)(left / kTile, top / kRows) = 1;
      }
  }
  evidence.active = Region(active, kRows);
  evidence.solid = Region(solid, kRows);
  if (evidence.active.empty()) std::swap(evidence.active, evidence.solid);
}

}  // namespace

Evidence weighEvidence(const Colour& frame, const Repair& repair, const Recollection& recollection,
                       const Plane& ignored, double sensitivity) {
  Evidence evidence;
  if (!repair.usable) return evidence;
  const float tolerance = toleranceOf(sensitivity);
  const Plane expected = recollection.whereabouts ? enlarge(soften(recollection.whereabouts),
                                                            Recollection::kBlock, frame[0].rect())
                                                  : Plane();
  Plane odds = judgePixels(frame, repair, *recollection.palette, expected, tolerance);
  if (!odds) return evidence;
  // A subject that runs into the border that the plate does not cover goes on through it.
  odds.extendFrom(judgeable(repair.covered, odds.rect()));
  if (ignored) replaceUnder(ignored, ignored.filled(-20), odds);

  // Lone pixels cannot survive the consensus, so they need not make their tile active.
  evidence.active = Region::around(soften(odds), 1.0F, 8);
  if (evidence.active.empty()) return evidence;
  HWY_DYNAMIC_DISPATCH(poolOdds)(frame, repair, odds, evidence.active, evidence);
  fillBlindSpots(frame, repair, evidence.active.bounds(), evidence.estimate);
  dismissImpostors(frame, repair, evidence.active.bounds(), tolerance, evidence.estimate);
  keepDoubtful(evidence);
  return evidence;
}

}  // namespace platematte
#endif
