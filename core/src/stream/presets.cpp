#include "stream/presets.h"

#include "evidence/evidence.h"
#include "paper/paper.h"

namespace platematte {
namespace {

std::unique_ptr<Refiner> unmixOnce(Size frame, int window) {
  return makeUnmixingRefiner(frame, window, {});
}

std::unique_ptr<Refiner> unmixThoroughly(Size frame, int window) {
  return makeUnmixingRefiner(frame, window,
                             {.rounds = 5, .laplacianSteps = 12, .tile = 56, .halo = 4});
}

/// Against 1 for each of the other agents.
constexpr float kLearnedWeight = 2;

constexpr Tuning kFast{.iterations = 2};
/// With more iterations, less smoothing is as clean, and it leaves narrow gaps open.
constexpr Tuning kBest{.lambda3 = 1.5F, .iterations = 16};
/// docs/paper.md gives the reason for each value that the paper does not.
constexpr Tuning kAsPublished{.lambda1 = 10,
                              .leastConfidence = 0,
                              .mattingSteps = 500,
                              .mattingTolerance = 1e-4F,
                              .gamma = 0.05F,
                              .lambda3 = 4,
                              .smoothingSteps = 20,
                              .iterations = 60,
                              .tolerance = 0.001F,
                              .warmStart = 0,
                              .adaptive = false};

/// In the order of Preset's enumerators.
constexpr std::array<Parts, 4> kPresets{{
    {1, 80'000, true, true, true, MotionModel::still, weighEvidence, makeGuidedFilterRefiner,
     kFast},
    {2, 140'000, true, true, true, MotionModel::followed, weighEvidence, unmixOnce, {}},
    {4, 140'000, true, true, true, MotionModel::followed, weighEvidence, unmixThoroughly, kBest},
    {1, kMaxPaperPixels, false, false, false, MotionModel::none, weighAsPublished,
     makePublishedRefiner, kAsPublished},
}};

}  // namespace

const Parts& partsOf(Preset preset) { return kPresets.at(static_cast<std::size_t>(preset)); }

std::vector<Participant> chooseAgents(const Options& options) {
  const Agents& wanted = options.agents;
  const Parts& parts = partsOf(options.preset);
  std::vector<Participant> agents;
  if (wanted.matting) agents.push_back({makeMattingAgent()});
  if (wanted.background)
    agents.push_back({makeBackgroundAgent(parts.estimator), 1, Role::background});
  if (wanted.smoothing)
    agents.push_back({options.denoiser == Denoiser::tv ? makeSmoothingAgent() : makeBm3dAgent()});
  const bool learned = wanted.learned.value_or(parts.learned && wanted.matting &&
                                               wanted.background && wanted.smoothing);
  if (learned) agents.push_back({makeLearnedAgent(), kLearnedWeight, Role::learned});
  for (const WeightedAgent& own : wanted.own)
    agents.push_back({makeOwnAgent(own.agent), static_cast<float>(own.weight), Role::own});
  // The others only improve a matte, so r0 is still needed to start from.
  if (!wanted.background && !learned)
    agents.push_back({makeBackgroundAgent(parts.estimator), 0, Role::background});
  if (options.inputAlpha == InputAlpha::guide) agents.push_back({makeGuideAgent(), 0, Role::guide});
  return agents;
}

}  // namespace platematte
