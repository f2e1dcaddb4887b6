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
constexpr float kSurelySolid = 0.9F;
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
      most = max(most, select(confidence > kNoOpinion, value, 0.0F));
    }
  }
  return {any(most > kSurelyClear), any(least < kSurelySolid)};
}

Plane meanProposal(const Problem& problem, std::span<const float> weights) {
  Plane mean = problem.frame()[0].filled(0);
  const auto average = [&](Offset at) {
    Vec sum = 0.0F;
    Vec total = 1e-12F;
    for (std::size_t i = 0; i < weights.size(); ++i) {
      const std::optional<Proposal>& proposal = problem.proposals[i];
      if (!proposal) continue;
      const Vec say = (proposal->confidence ? load(proposal->confidence, at) : 1.0F) * weights[i];
      sum += load(proposal->matte, at) * say;
      total += say;
    }
    store(mean, at, sum / total);
  };
  for (const Rect& run : problem.solid.runs()) mean.fill(run, 1);
  problem.active.forEach([&](const Rect& run) { forEachVec(run, mean, average); });
  return mean;
}

void addPins(const Proposal& proposal, const Plane& matte, Plane& pins) {
  forEachVec(pins, [&](Offset at) {
    const Vec side = unit(load(proposal.matte, at)) * 2.0F - 1.0F;
    const Vec agreed = ramp(side * (load(matte, at) - 0.5F), 0, 0.1F);
    const Vec pin = side * agreed * ramp(load(proposal.confidence, at), 0.9F, 1);
    store(pins, at, clamp(load(pins, at) + pin, -1.0F, 1.0F));
  });
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(survey);
HWY_EXPORT(meanProposal);
HWY_EXPORT(addPins);

namespace {

/// Flat tiles follow an outline more closely than square ones.
constexpr Size kTile = Motion::kBlock;
/// An outline this near a tile, in pixels, may move into it.
constexpr int kReach = 2;

/// The tiles in which any agent may have seen something.
Grid<std::uint8_t> candidatesOf(const Problem& problem) {
  const Size size = problem.frame()[0].size();
  Grid<std::uint8_t> tiles({size.width / kTile.width, size.height / kTile.height});
  for (const std::optional<Proposal>& proposal : problem.proposals) {
    if (!proposal) continue;
    for (const Rect& run : proposal->support.runs()) {
      tiles.fill({run.left / kTile.width, run.top / kTile.height, run.right / kTile.width,
                  run.bottom / kTile.height},
                 1);
    }
  }
  return tiles;
}

}  // namespace

void chooseTiles(Problem& problem, std::span<const float> weights, const Plane& ignored) {
  Grid<std::uint8_t> active = candidatesOf(problem);
  if (std::ranges::count(active, 1) == 0) return;
  const Plane& model = problem.frame()[0];
  for (std::optional<Proposal>& proposal : problem.proposals) {
    if (proposal && !proposal->matte) proposal->matte = model.filled(0);
    if (proposal && ignored) replaceUnder(ignored, model.filled(0), proposal->matte);
  }

  Grid<std::uint8_t> solid(active.size());
  for (int i = 0; i < active.count(); ++i) {
    if (active[i] == 0) continue;
    const Point corner{i % active.width() * kTile.width, i / active.width() * kTile.height};
    const Rect around = Rect::of(kTile, corner).grown(kReach).within(model.rect());
    bool subject = !problem.tuning.adaptive;
    bool backdrop = subject;
    for (const std::optional<Proposal>& proposal : problem.proposals) {
      if (!proposal || (subject && backdrop)) continue;
      const auto [notClear, notSolid] = HWY_DYNAMIC_DISPATCH(survey)(*proposal, around);
      subject = subject || notClear;
      backdrop = backdrop || notSolid;
    }
    active[i] = subject && backdrop ? 1 : 0;
    solid[i] = subject && !backdrop ? 1 : 0;
  }
  problem.active = Region(active, kTile.height);
  problem.solid = Region(solid, kTile.height);
  if (problem.active.empty()) std::swap(problem.active, problem.solid);
  if (!problem.active.empty())
    problem.estimate = HWY_DYNAMIC_DISPATCH(meanProposal)(problem, weights);
}

Plane findPins(const Problem& problem, const Plane& matte) {
  Plane pins;
  for (const std::optional<Proposal>& proposal : problem.proposals) {
    if (!proposal || !proposal->binding) continue;
    if (!pins) pins = matte.filled(0);
    HWY_DYNAMIC_DISPATCH(addPins)(*proposal, matte, pins);
  }
  return pins;
}

}  // namespace platematte
#endif
