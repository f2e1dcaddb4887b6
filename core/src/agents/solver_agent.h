#pragma once

// An agent takes three steps on a frame. It proposes a matte for the whole picture; it prepares
// for the tiles that were chosen from all the proposals; and it is applied in every iteration of
// the consensus. The first two are nodes of the graph, and overlap other agents and other frames.
// The built-in agents' proposals are at first only votes on where the subject is. In the chosen
// tiles, agents/unmix.h turns them into true alpha.

#include <memory>
#include <optional>
#include <span>

#include "agents/tuning.h"
#include "image/region.h"
#include "motion/motion.h"
#include "platematte/agent.h"

namespace platematte {

/// Only stops a divergent tuning or agent from overflowing.
inline constexpr float kWildestMatte = 1e3F;

/// A vote of 1 stands for log odds of half this, and a vote of a half for even odds.
inline constexpr float kOddsPerVote = 12;
/// Drawn scenes cannot vouch for more than these log odds on real ones.
inline constexpr float kMostOdds = 8;
/// Above these log odds of alpha a pixel is solid, and is not unmixed.
inline constexpr float kOpaqueOdds = 3;
/// Above this confidence a binding proposal starts to pin the matte.
inline constexpr float kBindingConfidence = 0.9F;

struct Guide;

/// All that a proposal may be made from.
struct AgentInput {
  const Observation& now;
  const Observation& previous;  ///< Empty if the frame follows on from none.
  const Region& changed;        ///< The tiles in which the frame differs from the plate.
  const Plane& ignored;         ///< 1 where nothing may be subject, or absent.
  const Tuning& tuning;
  double sensitivity = 0.5;
  int factor = 1;  ///< Full-size pixels to a working pixel.
  std::uint64_t tag = 0;
  const Guide* guide = nullptr;  ///< What the input's alpha says, if that is asked for.
};

/// What one agent makes of a frame by itself. Its planes are defined everywhere, or once it has
/// been unmixed in the active tiles.
struct Proposal {
  /// Above a half for subject. It may go beyond 0 and 1, so that strong evidence holds against
  /// smoothing however small the object. Absent if the agent sees no subject anywhere.
  Plane matte;
  Plane confidence;      ///< From 0, for no opinion, to 1. Absent means 1 everywhere.
  Region support;        ///< The matte is clear outside these tiles.
  bool binding = false;  ///< Whether it pins the matte where its confidence is full.
  Planes<2> odds;  ///< The segmentation network's, of presence and of alpha. Otherwise absent.
};

/// The tiles outside which a vote is clear.
inline Region supportOf(const Plane& vote) { return Region::around(vote, 0.35F, 2); }

/// Where the plate's texture shows through the subject.
struct Veils {
  Plane alpha;
  Plane certainty;  ///< From 0 to 1.
};

/// What unmixing says of how each pixel goes with its neighbours. Defined in the active tiles, or
/// absent if nothing was unmixed.
struct Couplings {
  // From 0 to 1. Absent without the matting network.
  Plane edgeWeight;  ///< The cost of a step of alpha to the next pixel,
  Plane timeWeight;  ///< and that of one from the frame before.
  Plane hold;        ///< Scales the matting agent's hold on its input.

  Colour slopes;  ///< Those that alpha is expected to have in each component of the colour.
  Plane shading;  ///< The backdrop's brightness over the plate's, less 1.
};

/// One frame, as the consensus sees it. The planes are one size, a multiple of the tile's.
struct Problem {
  Observation now;
  Observation previous;
  Tuning tuning;
  std::uint64_t tag = 0;
  std::vector<std::optional<Proposal>> proposals;  ///< By agent. None has an absent matte.
  Plane estimate;  ///< The proposals' mean by confidence, and the cold start. Defined where active.
  Region active;   ///< Where the matte is solved for. Empty only if there is no subject.
  Region solid;    ///< Where it is 1 beyond doubt. It is 0 in neither.
  Couplings couplings;
  Veils veils;     ///< Absent if there are none.
  Plane presence;  ///< The chance that a pixel has any subject in it. Defined where active, or
                   ///< absent.

  [[nodiscard]] const Colour& frame() const { return *now.frame; }
  [[nodiscard]] const PlateView& plate() const { return *now.plate; }
  [[nodiscard]] Rect bounds() const { return active.bounds().joined(solid.bounds()); }
};

/// What an agent keeps for one frame between iterations.
class AgentCache {
 public:
  virtual ~AgentCache() = default;
};

/// An agent's part in one frame of the window. Outside the active region, the input and the
/// output hold the matte.
struct AgentStep {
  const Problem& problem;
  const std::optional<Proposal>& proposal;  ///< This agent's own.
  const Motion& motion;                     ///< Since the frame before.
  const Plane& input;                       ///< z: the matte plus this agent's tension.
  Plane& output;                            ///< Comes holding the agent's last answer, as a start.
  AgentCache* cache;
};

/// The paper's F: it maps a matte to a better one. Agents keep no state of their own, because they
/// work on several frames at once.
class SolverAgent {
 public:
  /// Which of the once-a-frame steps an agent takes, and so which nodes it gets.
  struct Steps {
    bool proposes = false;
    bool prepares = false;
    bool inOrder = false;  ///< It must be asked for one proposal at a time, frame after frame.
  };

  virtual ~SolverAgent() = default;

  [[nodiscard]] virtual Steps steps() const { return {}; }

  /// Is asked only if the plate is usable. Returns nothing to abstain.
  [[nodiscard]] virtual std::optional<Proposal> propose(const AgentInput& /*input*/) const {
    return std::nullopt;
  }

  /// Is asked only if there are active tiles.
  [[nodiscard]] virtual std::unique_ptr<AgentCache> prepare(const Problem& /*problem*/) const {
    return nullptr;
  }

  /// Starts a new frame's cache from that of the frame before.
  virtual void warmStart(const AgentCache& /*previous*/, const AgentStep& /*step*/) const {}

  /// Sets the outputs of consecutive frames, oldest first. `boundary` is the finished matte of
  /// the frame before them, or absent.
  virtual void apply(std::span<const AgentStep> window, const Plane& boundary) const = 0;
};

/// Which of those that propose an agent is.
enum class Role { other, background, learned, guide, own };

/// An agent and its say in the consensus. With a weight of 0 it only proposes.
struct Participant {
  std::shared_ptr<const SolverAgent> agent;
  float weight = 1;
  Role role = Role::other;
};

/// Where the problem keeps the proposal of the agent with this role. Null if there is no such
/// agent.
inline std::optional<Proposal>* slotOf(Problem& problem, std::span<const Participant> agents,
                                       Role role) {
  const auto agent = std::ranges::find(agents, role, &Participant::role);
  return agent == agents.end() ? nullptr : &problem.proposals[agent - agents.begin()];
}

/// Finds the background agent's r0.
using Estimator = std::optional<Proposal> (*)(const AgentInput& input);

// Each agent's file gives its formula.
std::unique_ptr<SolverAgent> makeMattingAgent();
std::unique_ptr<SolverAgent> makeBackgroundAgent(Estimator estimator);
std::unique_ptr<SolverAgent> makeSmoothingAgent();
std::unique_ptr<SolverAgent> makeBm3dAgent();
std::unique_ptr<SolverAgent> makeLearnedAgent();
std::unique_ptr<SolverAgent> makeGuideAgent();
/// A program's own.
std::unique_ptr<SolverAgent> makeOwnAgent(std::shared_ptr<Agent> own);

}  // namespace platematte
