#include "stream/presets.h"

#include "agents/learned/network.h"
#include "evidence/evidence.h"
#include "paper/paper.h"

namespace platematte {
namespace {

/// Against 1 for each of the other agents.
constexpr float kLearnedWeight = 2;

constexpr Tuning kFast{.iterations = 2, .mattingNetwork = false};
/// With more iterations, less smoothing is as clean, and it leaves narrow gaps open.
constexpr Tuning kBest{.lambda3 = 1.5F, .iterations = 16, .askTwice = true};
/// docs/paper.md gives the reason for each value that the paper does not.
constexpr Tuning kAsPublished{.lambda1 = 10,
                              .leastConfidence = 0,
                              .mattingSteps = 500,
                              .mattingTolerance = 1e-4F,
                              .gamma = 0.05F,
                              .lambda3 = 4,
                              .betaT = 0.25F,
                              .smoothingSteps = 20,
                              .iterations = 60,
                              .tolerance = 0.001F,
                              .warmStart = 0,
                              .adaptive = false,
                              .mattingNetwork = false};

/// In the order of Preset's enumerators.
constexpr std::array<Parts, 4> kPresets{{
    {.window = 1, .workingPixels = 80'000, .motion = MotionModel::still, .tuning = kFast},
    {.window = 2, .workingPixels = 140'000},
    {.window = 4, .workingPixels = 240'000, .tuning = kBest},
    {.window = 1,
     .workingPixels = kMaxPaperPixels,
     .mayShrink = false,
     .repairsPlate = false,
     .learned = false,
     .motion = MotionModel::none,
     .tuning = kAsPublished},
}};

}  // namespace

Parts partsOf(const Options& options) {
  Parts parts = kPresets.at(static_cast<std::size_t>(options.preset));
  const Agents& wanted = options.agents;
  parts.learned = wanted.learned.value_or(parts.learned && wanted.matting && wanted.background &&
                                          wanted.smoothing);
  parts.tuning.mattingNetwork = parts.tuning.mattingNetwork && parts.learned;
  if (parts.tuning.mattingNetwork) applyFittedConstants(parts.tuning);
  // If no agent holds the matte to the picture, it would wear away from frame to frame.
  if (!parts.learned && !wanted.background && wanted.own.empty()) parts.tuning.warmStart = 0;
  return parts;
}

std::vector<Participant> chooseAgents(const Options& options) {
  const Agents& wanted = options.agents;
  const Parts parts = partsOf(options);
  const bool learned = parts.learned;
  const Estimator estimator = parts.tuning.adaptive ? weighEvidence : weighAsPublished;
  std::vector<Participant> agents;
  if (wanted.matting) agents.push_back({makeMattingAgent()});
  if (wanted.background) agents.push_back({makeBackgroundAgent(estimator), 1, Role::background});
  if (wanted.smoothing)
    agents.push_back({options.denoiser == Denoiser::tv ? makeSmoothingAgent() : makeBm3dAgent()});
  if (learned) agents.push_back({makeLearnedAgent(), kLearnedWeight, Role::learned});
  for (const WeightedAgent& own : wanted.own)
    agents.push_back({makeOwnAgent(own.agent), static_cast<float>(own.weight), Role::own});
  // The others only improve a matte, so r0 is still needed to start from.
  if (!wanted.background && !learned)
    agents.push_back({makeBackgroundAgent(estimator), 0, Role::background});
  if (options.inputAlpha == InputAlpha::guide) agents.push_back({makeGuideAgent(), 0, Role::guide});
  return agents;
}

}  // namespace platematte
