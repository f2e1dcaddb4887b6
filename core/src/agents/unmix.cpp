#include "agents/unmix.h"

#include "agents/learned/proposals.h"
#include "consensus/tiles.h"
#include "image/filters.h"
#include "image/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "agents/unmix.cpp"
#include <hwy/foreach_target.h>

#include "image/magnify-inl.h"
#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

#include "agents/colours-inl.h"

/// Without the network, a pixel's place between backdrop and subject is half believed at this
/// squared contrast, in variances.
constexpr float kTellingContrast = 64;

/// Above this confidence, a guide's outline is meant exactly.
constexpr float kSurestLean = 0.88F;

/// The mean of the proposals, by their confidence and their agents' weights.
HWY_INLINE Vec meanProposal(const Problem& problem, std::span<const Participant> agents, Offset at,
                            bool withGuide) {
  Vec sum = 0.0F;
  Vec total = 1e-12F;
  for (std::size_t i = 0; i < agents.size(); ++i) {
    const std::optional<Proposal>& proposal = problem.proposals[i];
    if (!proposal || (agents[i].role == Role::guide && !withGuide)) continue;
    const float weight = agents[i].weight > 0 ? agents[i].weight : 1;
    const Vec say = (proposal->confidence ? load(proposal->confidence, at) : 1.0F) * weight;
    sum += load(proposal->matte, at) * say;
    total += say;
  }
  return sum / total;
}

/// The log odds of presence and of alpha in a box, from all the votes. The network's own alpha
/// stands, as far as the others have not overturned its vote.
Planes<2> oddsIn(const Problem& problem, std::span<const Participant> agents,
                 const Proposal* learned, const Proposal* guide, const Rect& box) {
  const Plane& model = problem.frame()[0];
  Planes<2> odds = makePlanes<2>(model.pool(), box.size());
  forEachPlace(odds[0].rect(), odds[0], [&](Offset at, int x, int y) {
    const Offset from = (box.top + y) * model.stride() + box.left + x;
    // The guide has steered the votes already.
    const Vec vote = (meanProposal(problem, agents, from, false) - 0.5F) * kOddsPerVote;
    Vec presence = clamp(vote, -kMostOdds, kMostOdds);
    Vec alpha = presence;
    if (learned != nullptr && learned->odds[0]) {
      // Subject that the guide cuts away shows no backdrop to unmix the rest against.
      if (guide != nullptr) {
        presence = select(load(guide->confidence, from) > kSurestLean,
                          max(presence, load(learned->odds[0], from)), presence);
      }
      const Vec overturned = abs(sigmoid(presence) - sigmoid(load(learned->odds[0], from)));
      alpha = mix(load(learned->odds[1], from), presence, overturned);
    }
    store(odds[0], at, presence);
    store(odds[1], at, alpha);
  });
  return odds;
}

/// Evidence near a half is doubt, as in a shadow or in camouflage, and no mixture.
void decide(const Rect& run, Plane& evidence) {
  constexpr float kGain = 4;
  constexpr float kOvershoot = 0.2F;
  forEachVec(run, evidence, [&](Offset at) {
    const Vec own = load(evidence, at);
    store(evidence, at,
          clamp((own - 0.5F) * kGain + 0.5F, min(own, -kOvershoot), max(own, 1 + kOvershoot)));
  });
}

/// Beside the outline, replaces the evidence by a pixel's place between the backdrop and its purest
/// neighbour, where those differ enough and it lies between them.
void unmixAlone(const LocalColours& colours, std::span<const Rect> runs, float gamma,
                Proposal& background, Couplings& couplings) {
  const Plane outer = dilate(colours.coarse, 1);
  const Plane inner = erode(colours.coarse, 1);
  const Rect& box = colours.box;
  const auto unmix = [&](Offset at, const Mixture& pixel, const Magnifier& in) {
    const Offset to = (box.top + in.place.y) * couplings.shading.stride() + box.left + in.place.x;
    const Vec3& line = pixel.lines[Mixture::adjacent];
    const Vec contrast = metric(line, line);
    const Vec alpha = pixel.projection(line);
    const Vec3 rest = pixel.miss - line * alpha;
    const Vec doubt = (load(colours.variance, at) + metric(rest, rest)) * kTellingContrast;
    const Vec belief =
        (load(outer, at) - load(inner, at)) * pixel.known * contrast / (contrast + doubt);
    // The agent pushes alpha to 0 or 1, which this undoes.
    const Vec evidence = load(background.matte, to);
    const Vec mixed = mix(mix(unit(evidence), alpha, belief), 0.5F, gamma);
    store(background.matte, to, mix(evidence, mixed, ramp(belief, 0, 0.3F)));
    store(couplings.slopes, to, weighted(line) * (belief / (contrast + kLeastSlopeContrast)));
    store(couplings.shading, to, in.linear(colours.shading));
  };
  for (const Rect& run : runs) forEachMixture(colours, run.moved(-box.left, -box.top), unmix);
}

/// Colour alone cannot tell a veil from a paler solid, so the plate's texture overrules it.
void showVeils(const Veils& veils, const Rect& run, Proposal& proposal) {
  forEachVec(run, proposal.matte, [&](Offset at) {
    store(proposal.matte, at,
          mix(load(proposal.matte, at), load(veils.alpha, at), load(veils.certainty, at)));
  });
}

/// 0 deep inside what the votes are sure is opaque, and 1 within about ten pixels of any doubt.
Plane nearDoubt(const Plane& odds) {
  constexpr int kCell = 4;
  constexpr int kCellsDeep = 3;
  Plane doubt = odds.blank();
  forEachVec(doubt, [&](Offset at) {
    store(doubt, at, ramp(load(odds, at), kOpaqueOdds + 1, kOpaqueOdds));
  });
  return enlarge(boxMean(dilate(poolMaximum(doubt, kCell), kCellsDeep), 1), kCell, odds.rect());
}

/// Nothing but the outline is seen through. Deeper in, a print may only have the colour of a mix.
void fillInside(const Plane& doubt, const Rect& box, const Rect& run, Plane& matte) {
  forEachPlace(run, matte, [&](Offset at, int x, int y) {
    const Vec own = load(matte, at);
    store(matte, at, mix(max(own, 1.2F), own, load(doubt.row(y - box.top) + x - box.left)));
  });
}

/// Where the plate holds a subject there is no backdrop to unmix against, and the votes stand.
void keepVotes(const LocalColours& colours, const Plane& spared, const Rect& run, Plane& matte) {
  const Rect& box = colours.box;
  forEachPlace(run, matte, [&](Offset at, int x, int y) {
    const Vec odds = load(colours.odds[0].row(y - box.top) + x - box.left);
    store(matte, at,
          mix(load(matte, at), clamp(odds * 0.25F + 0.5F, -0.5F, 1.5F), load(spared, at)));
  });
}

/// What the guide forces, and what is ignored, no picture may overturn.
void constrain(const Proposal* guide, const Plane& ignored, const Rect& run, Proposal& proposal) {
  forEachVec(run, proposal.matte, [&](Offset at) {
    Vec matte = load(proposal.matte, at);
    Vec forced = 0.0F;
    if (guide != nullptr) {
      forced = ramp(load(guide->confidence, at), kBindingConfidence, 1);
      matte = mix(matte, load(guide->matte, at) * 2.0F - 0.5F, forced);
    }
    if (ignored) matte = mix(matte, 0.0F, load(ignored, at));
    store(proposal.matte, at, matte);
    if (proposal.confidence)
      store(proposal.confidence, at, max(load(proposal.confidence, at), forced));
  });
}

Proposal* proposalOf(Problem& problem, std::span<const Participant> agents, Role role) {
  std::optional<Proposal>* slot = slotOf(problem, agents, role);
  return slot != nullptr && *slot ? &**slot : nullptr;
}

/// Calls body(colours, runs) for boxes round the active tiles, with the runs of those in each, and
/// sets the presence.
template <class Body>
void forEachBox(Problem& problem, std::span<const Participant> agents, const Body& body) {
  const Plane& model = problem.frame()[0];
  const Proposal* learned = proposalOf(problem, agents, Role::learned);
  const Proposal* guide = proposalOf(problem, agents, Role::guide);
  problem.presence = model.blank();
  problem.couplings.slopes = planesLike<3>(model);
  problem.couplings.shading = model.blank();
  // A margin joins the rows of tiles, and gives them their surroundings.
  const std::vector<Rect> boxes = problem.active.boxes(1, model.rect());
  parallelFor(static_cast<int>(boxes.size()), [&](int i) {
    const Rect& box = boxes[i];
    const LocalColours colours(problem.now, box, oddsIn(problem, agents, learned, guide, box));
    forEachPlace(colours.coarse.rect(), colours.coarse, [&](Offset at, int x, int y) {
      store(&problem.presence(box.left + x, box.top + y), sigmoid(load(colours.odds[0], at)));
    });
    std::vector<Rect> runs;
    std::ranges::copy_if(problem.active.runs(), std::back_inserter(runs),
                         [&](const Rect& run) { return box.holds(run.left, run.top); });
    body(colours, std::move(runs));
  });
}

void unmixByNetwork(Problem& problem, std::span<const Participant> agents, Proposal& learned) {
  Couplings& couplings = problem.couplings;
  Proposal alpha;
  Proposal unmixed;
  for (Plane* plane : {&alpha.matte, &alpha.confidence, &unmixed.matte, &unmixed.confidence,
                       &couplings.edgeWeight, &couplings.timeWeight, &couplings.hold})
    *plane = problem.frame()[0].blank();
  const Proposal* vote = proposalOf(problem, agents, Role::background);
  Grid<TileKind> kinds = kindsOf(problem.active, problem.solid, alpha.matte.size());
  forEachBox(problem, agents, [&](const LocalColours& colours, std::vector<Rect> runs) {
    const Rect& box = colours.box;
    const std::vector<Tensor> trunks = analyseBox(colours, problem.tuning.askTwice);
    const Plane doubt = nearDoubt(colours.odds[1]);
    for (; !runs.empty(); runs = spreadTiles(runs, alpha.matte, box, kinds)) {
      for (const Rect& run : runs) {
        proposeAlpha(colours, trunks, run.moved(-box.left, -box.top), alpha, unmixed, couplings);
        for (Proposal* proposal : {&alpha, &unmixed}) {
          fillInside(doubt, box, run, proposal->matte);
          if (vote != nullptr && vote->confidence)
            keepVotes(colours, vote->confidence, run, proposal->matte);
          if (problem.veils.alpha) showVeils(problem.veils, run, *proposal);
        }
      }
    }
  });
  setTiles(kinds, problem);
  learned = std::move(alpha);
  if (std::optional<Proposal>* background = slotOf(problem, agents, Role::background))
    *background = std::move(unmixed);
}

void unmixTilesKernel(Problem& problem, std::span<const Participant> agents, const Plane& ignored) {
  const Plane& model = problem.frame()[0];
  Proposal* learned = proposalOf(problem, agents, Role::learned);
  const Proposal* guide = proposalOf(problem, agents, Role::guide);
  const bool byNetwork = learned != nullptr && problem.tuning.mattingNetwork;
  if (byNetwork) unmixByNetwork(problem, agents, *learned);
  Proposal* background = proposalOf(problem, agents, Role::background);
  if (learned == nullptr && background != nullptr && problem.tuning.adaptive) {
    problem.active.forEach([&](const Rect& run) { decide(run, background->matte); });
    forEachBox(problem, agents, [&](const LocalColours& colours, std::span<const Rect> runs) {
      unmixAlone(colours, runs, problem.tuning.gamma, *background, problem.couplings);
    });
  }
  for (Proposal* proposal : {learned, background}) {
    if (proposal == nullptr || !problem.presence || (!ignored && guide == nullptr)) continue;
    for (const Rect& run : problem.active.runs()) constrain(guide, ignored, run, *proposal);
  }

  problem.estimate = model.filled(0);
  for (const Rect& run : problem.solid.runs()) problem.estimate.fill(run, 1);
  problem.active.forEach([&](const Rect& run) {
    forEachVec(run, model, [&](Offset at) {
      store(problem.estimate, at, meanProposal(problem, agents, at, !byNetwork));
    });
  });
  // An agent of one's own may yet change a tile that the others have settled.
  if (byNetwork && slotOf(problem, agents, Role::own) == nullptr) dropSettledTiles(problem);
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(unmixTilesKernel);
void unmixTiles(Problem& problem, std::span<const Participant> agents, const Plane& ignored) {
  if (!problem.active.empty()) HWY_DYNAMIC_DISPATCH(unmixTilesKernel)(problem, agents, ignored);
}

}  // namespace platematte
#endif
