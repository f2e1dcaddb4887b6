#include "consensus/tiles.h"

#include "image/filters.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "consensus/tiles.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// The consensus does not overturn proposals that are all beyond one of these.
constexpr float kSurelyClear = 0.35F;
constexpr float kSurelySolid = 0.83F;
/// Nor does it move an estimate that is this near 0 or 1 all over a tile.
constexpr float kSettled = 0.03F;
/// Presence is upheld from the first of these sums of alpha over nine pixels to the second.
constexpr float kRejected = 0.4F;
constexpr float kUpheld = 0.8F;
/// Below this confidence, a proposal has no say in the choice of tiles.
constexpr float kNoOpinion = 0.02F;

/// Whether a proposal has anything but clear in a rectangle, and anything but solid. The rectangle
/// is at least a group wide.
std::pair<bool, bool> survey(const Proposal& proposal, const Rect& rect) {
  Vec least = 1.0F;
  Vec most = 0.0F;
  for (int y = rect.top; y < rect.bottom; ++y) {
    for (int x = rect.left; x < rect.right; x += kLanes) {
      const Offset at = y * proposal.matte.stride() + std::min(x, rect.right - kLanes);
      const Vec value = load(proposal.matte, at);
      const Vec confidence = proposal.confidence ? load(proposal.confidence, at) : 1.0F;
      least = min(least, select(confidence > kNoOpinion, value, 1.0F));
      // A veil is wholly present, but not solid.
      if (proposal.odds[0]) {
        const Vec veiled =
            min(load(proposal.odds[0], at), kOpaqueOdds - load(proposal.odds[1], at));
        least = select(veiled > 0.0F, 0.0F, least);
      }
      most = max(most, select(confidence > kNoOpinion, value, 0.0F));
    }
  }
  return {any(most > kSurelyClear), any(least < kSurelySolid)};
}

/// The rectangle is at least a group wide.
TileKind kindIn(const Plane& estimate, const Rect& rect) {
  Vec least = 1.0F;
  Vec most = 0.0F;
  for (int y = rect.top; y < rect.bottom; ++y) {
    for (int x = rect.left; x < rect.right; x += kLanes) {
      const Vec value = load(estimate.row(y) + std::min(x, rect.right - kLanes));
      least = min(least, value);
      most = max(most, value);
    }
  }
  if (!any(most > kSettled)) return TileKind::clear;
  return any(least < 1 - kSettled) ? TileKind::active : TileKind::solid;
}

void obeyPinsIn(const Proposal& proposal, const Rect& run, Plane& matte) {
  forEachVec(run, matte, [&](Offset at) {
    const Vec side = unit(load(proposal.matte, at)) * 2.0F - 1.0F;
    const Vec agreed = ramp(side * (load(matte, at) - 0.5F), 0, 0.1F);
    const Vec pin = side * agreed * ramp(load(proposal.confidence, at), kBindingConfidence, 1);
    store(matte, at, clamp(load(matte, at), pin, pin + 1.0F));
  });
}

Plane presenceKernel(const Problem& problem, const Plane& matte) {
  Plane presence = matte.copy();
  if (!problem.presence) return presence;
  problem.active.forEach([&](const Rect& run) {
    forEachVec(run, matte, [&](Offset at) {
      // A vote that the consensus has wholly rejected is no subject.
      const Vec upheld = ramp(windowSum(matte, at), kRejected, kUpheld);
      store(presence, at, max(load(matte, at), load(problem.presence, at) * upheld));
    });
  });
  return presence;
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(survey);
HWY_EXPORT(kindIn);
HWY_EXPORT(obeyPinsIn);
HWY_EXPORT(presenceKernel);

namespace {

constexpr Size kTile = kSolverTile;
/// An outline this near a tile, in pixels, may move into it.
constexpr int kReach = 2;
/// A step of alpha along a tile's edge that a viewer would see.
constexpr float kVisibleStep = 0.05F;

/// The tiles that a run is made of.
Rect tilesOf(const Rect& run) {
  return {run.left / kTile.width, run.top / kTile.height, run.right / kTile.width,
          run.bottom / kTile.height};
}

Rect pixelsOf(int x, int y) { return Rect::of(kTile, {x * kTile.width, y * kTile.height}); }

float meanStep(const Plane& alpha, const Rect& edge, float level) {
  float sum = 0;
  for (int y = edge.top; y < edge.bottom; ++y) {
    for (int x = edge.left; x < edge.right; ++x)
      sum += std::abs(std::clamp(alpha(x, y), 0.0F, 1.0F) - level);
  }
  return sum / static_cast<float>(edge.size().area());
}

/// The tiles in which any agent may have seen something.
Grid<std::uint8_t> candidatesOf(const Problem& problem) {
  const Size size = problem.frame()[0].size();
  Grid<std::uint8_t> tiles({size.width / kTile.width, size.height / kTile.height});
  for (const std::optional<Proposal>& proposal : problem.proposals) {
    if (!proposal) continue;
    for (const Rect& run : proposal->support.runs()) tiles.fill(tilesOf(run), 1);
  }
  return tiles;
}

}  // namespace

Grid<TileKind> kindsOf(const Region& active, const Region& solid, Size size) {
  Grid<TileKind> kinds(tilesOf(Rect::of(size)).size(), TileKind::clear);
  for (const Rect& run : active.runs()) kinds.fill(tilesOf(run), TileKind::active);
  for (const Rect& run : solid.runs()) kinds.fill(tilesOf(run), TileKind::solid);
  return kinds;
}

void setTiles(const Grid<TileKind>& kinds, Problem& problem) {
  const auto regionOf = [&](TileKind kind) {
    Grid<std::uint8_t> tiles(kinds.size());
    for (int i = 0; i < tiles.count(); ++i) tiles[i] = kinds[i] == kind ? 1 : 0;
    return Region(tiles, kTile.height);
  };
  problem.active = regionOf(TileKind::active);
  problem.solid = regionOf(TileKind::solid);
}

void chooseTiles(Problem& problem, const Plane& ignored) {
  const Grid<std::uint8_t> candidates = candidatesOf(problem);
  if (std::ranges::count(candidates, 1) == 0) return;
  const Plane& model = problem.frame()[0];
  for (std::optional<Proposal>& proposal : problem.proposals) {
    if (proposal && !proposal->matte) proposal->matte = model.filled(0);
    if (proposal && ignored) replaceUnder(ignored, model.filled(0), proposal->matte);
  }

  Grid<TileKind> kinds(candidates.size(), TileKind::clear);
  for (int i = 0; i < kinds.count(); ++i) {
    if (candidates[i] == 0) continue;
    const Rect around =
        pixelsOf(i % kinds.width(), i / kinds.width()).grown(kReach).within(model.rect());
    bool subject = !problem.tuning.adaptive;
    bool backdrop = subject;
    for (const std::optional<Proposal>& proposal : problem.proposals) {
      if (!proposal || (subject && backdrop)) continue;
      const auto [notClear, notSolid] = HWY_DYNAMIC_DISPATCH(survey)(*proposal, around);
      subject = subject || notClear;
      backdrop = backdrop || notSolid;
    }
    if (subject) kinds[i] = backdrop ? TileKind::active : TileKind::solid;
  }
  setTiles(kinds, problem);
  if (problem.active.empty()) std::swap(problem.active, problem.solid);
}

std::vector<Rect> spreadTiles(std::span<const Rect> runs, const Plane& alpha, const Rect& box,
                              Grid<TileKind>& kinds) {
  std::vector<Rect> added;
  const auto check = [&](const Rect& run, int x, int y) {
    if (!tilesOf(box).holds(x, y) || kinds(x, y) == TileKind::active) return;
    const Rect tile = pixelsOf(x, y);
    const bool across = tile.top == run.top;
    const Rect reach{tile.left - (across ? 1 : 0), tile.top - 1, tile.right + (across ? 1 : 0),
                     tile.bottom + 1};
    const float level = kinds(x, y) == TileKind::solid ? 1 : 0;
    if (meanStep(alpha, reach.within(run), level) < kVisibleStep) return;
    kinds(x, y) = TileKind::active;
    added.push_back(tile);
  };
  for (const Rect& run : runs) {
    const Rect tiles = tilesOf(run);
    check(run, tiles.left - 1, tiles.top);
    check(run, tiles.right, tiles.top);
    for (int x = tiles.left; x < tiles.right; ++x) {
      check(run, x, tiles.top - 1);
      check(run, x, tiles.bottom);
    }
  }
  return added;
}

void dropSettledTiles(Problem& problem) {
  Plane& estimate = problem.estimate;
  Grid<TileKind> kinds = kindsOf(problem.active, problem.solid, estimate.size());
  std::vector<Point> settled;
  for (int y = 0; y < kinds.height(); ++y) {
    for (int x = 0; x < kinds.width(); ++x) {
      if (kinds(x, y) != TileKind::active) continue;
      kinds(x, y) =
          HWY_DYNAMIC_DISPATCH(kindIn)(estimate, pixelsOf(x, y).grown(1).within(estimate.rect()));
      if (kinds(x, y) != TileKind::active) settled.push_back({x, y});
    }
  }
  // No active tile would mean no subject.
  if (std::ranges::count(kinds, TileKind::active) == 0) return;
  for (const auto [x, y] : settled)
    estimate.fill(pixelsOf(x, y), kinds(x, y) == TileKind::solid ? 1 : 0);
  setTiles(kinds, problem);
}

void obeyPins(const Problem& problem, Plane& matte) {
  for (const std::optional<Proposal>& proposal : problem.proposals) {
    if (!proposal || !proposal->binding) continue;
    for (const Rect& run : problem.active.runs())
      HWY_DYNAMIC_DISPATCH(obeyPinsIn)(*proposal, run, matte);
  }
}

Plane presenceOf(const Problem& problem, const Plane& matte) {
  return HWY_DYNAMIC_DISPATCH(presenceKernel)(problem, matte);
}

}  // namespace platematte
#endif
