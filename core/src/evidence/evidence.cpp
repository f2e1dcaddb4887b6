#include "evidence/evidence.h"

#include "agents/guide.h"
#include "evidence/changes.h"
#include "evidence/foliage.h"
#include "evidence/odds.h"
#include "image/filters.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "evidence/evidence.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// Pixels over which odds are shared where nothing is in the way.
constexpr float kPoolReach = 12;
/// The height of a new edge that parts two pixels.
constexpr float kPartingEdge = 10;
/// The estimate is a half, plus these times the pixel's own and its pooled odds.
constexpr float kOwnWeight = 0.1F;
constexpr float kPooledWeight = 0.2F;

#include "evidence/shadow-inl.h"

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
Plane poolOdds(const Colour& frame, const PlateView& view, const Plane& odds,
               const Region& region) {
  Planes<2> links{odds.blank(), region.fencedLike(odds)};
  const float decay = std::exp(-1 / kPoolReach);
  const float linkScale = newEdgeScale(kPartingEdge, view.noise);
  region.forEach([&](const Rect& run) {
    forEachVec(run, odds, [&](Offset at) {
      const Vec across = newEdge(frame, view.mean, at, at + 1);
      const Vec down = newEdge(frame, view.mean, at, at + odds.stride());
      store(links[0], at, decay / square(across * linkScale + 1.0F));
      store(links[1], at, decay / square(down * linkScale + 1.0F));
    });
  });

  Plane pooled = odds.filled(-0.1F);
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
  return pooled;
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(poolOdds);

std::optional<Proposal> weighEvidence(const AgentInput& input) {
  const Colour& frame = *input.now.frame;
  const PlateView& view = *input.now.plate;
  const float tolerance = toleranceOf(input.sensitivity);
  const Region changed =
      view.spared && priorOf(input) == nullptr ? Region::whole(frame[0].size()) : input.changed;
  if (changed.empty()) return Proposal{};
  Plane odds = judgePixels(frame, view, changed, tolerance);
  extendBeyondPlate(view.covered, odds);
  if (input.ignored) replaceUnder(input.ignored, odds.filled(-20), odds);

  // Lone pixels cannot survive the consensus, so they need not make their tile active.
  Proposal proposal{.support = Region::around(soften(odds), 1.0F, 8)};
  if (proposal.support.empty()) return Proposal{};
  proposal.matte = HWY_DYNAMIC_DISPATCH(poolOdds)(frame, view, odds, proposal.support);
  dismissFoliage(frame, view, proposal.support.bounds(), tolerance, {}, proposal.matte);
  return proposal;
}

}  // namespace platematte
#endif
