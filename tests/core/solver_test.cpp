// The agents against their formulas, and the consensus against its definition.
#include <Eigen/Dense>
#include <Eigen/SparseCholesky>

#include "consensus/consensus.h"
#include "stream/settings.h"
#include "support/planes.h"

namespace platematte::test {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr Size kSize{16, 16};
constexpr int kPixels = kSize.width * kSize.height;

class Solver : public OnEveryTarget {};
INSTANTIATE_TEST_SUITE_P(Kernels, Solver, OnEveryTarget::targets(), OnEveryTarget::name);

VectorXd vectorOf(const Plane& plane) {
  VectorXd values(kPixels);
  for (int i = 0; i < kPixels; ++i) values[i] = plane(i % kSize.width, i / kSize.width);
  return values;
}

/// A small frame with all that a Problem is made of.
struct Example {
  explicit Example(unsigned seed = 1) : estimate(randomPlane(kSize, seed + 20, -0.3F, 0.1F)) {
    tuning.mattingSteps = 300;
    tuning.smoothingSteps = 3000;
    tuning.epsilon = 50;
    tuning.adaptive = false;
  }

  /// Each of the agents proposes the estimate.
  [[nodiscard]] std::shared_ptr<const Problem> problem(std::size_t agents) const {
    const Observation now{std::make_shared<Colour>(cropOf(frame, frame[0].rect())),
                          std::make_shared<PlateView>(
                              PlateView{.mean = cropOf(plate, frame[0].rect()), .noise = {1, 1}})};
    auto made = std::make_shared<Problem>(Problem{.now = now,
                                                  .previous = now,
                                                  .tuning = tuning,
                                                  .estimate = estimate.copy(),
                                                  .active = Region::whole(kSize)});
    made->estimate.extendMargins();
    for (std::size_t i = 0; i < agents; ++i)
      made->proposals.emplace_back(Proposal{estimate.copy()});
    return made;
  }

  Colour frame = randomColour(kSize, 1);
  Colour plate = randomColour(kSize, 11);
  Plane estimate;
  Tuning tuning;
};

/// The matrix of the energy in the paper's equation, with each window's line eliminated.
MatrixXd laplacianFromEnergy(const Example& example, const std::function<double(int, int)>& eta) {
  MatrixXd laplacian = MatrixXd::Zero(kPixels, kPixels);
  for (int y = 1; y < kSize.height - 1; ++y) {
    for (int x = 1; x < kSize.width - 1; ++x) {
      MatrixXd design = MatrixXd::Zero(21, 4);
      std::array<int, 9> pixels{};
      for (int k = 0; k < 9; ++k) {
        const Point at{x + k % 3 - 1, y + k / 3 - 1};
        pixels[k] = at.y * kSize.width + at.x;
        design.row(k) << example.frame[0](at.x, at.y), example.frame[1](at.x, at.y),
            example.frame[2](at.x, at.y), 1;
        design.row(9 + k) << example.plate[0](at.x, at.y), example.plate[1](at.x, at.y),
            example.plate[2](at.x, at.y), 1;
        design.row(9 + k) *= std::sqrt(eta(x, y));
      }
      design.bottomLeftCorner(3, 3).diagonal().setConstant(std::sqrt(example.tuning.epsilon));
      const MatrixXd fitted =
          design * (design.transpose() * design).ldlt().solve(design.transpose());
      for (int i = 0; i < 81; ++i)
        laplacian(pixels[i / 9], pixels[i % 9]) += (i / 9 == i % 9 ? 1 : 0) - fitted(i / 9, i % 9);
    }
  }
  return laplacian;
}

MatrixXd laplacianFromEnergy(const Example& example) {
  return laplacianFromEnergy(example, [&](int, int) { return example.tuning.eta; });
}

Motion noMotion(const Problem& problem) {
  return estimateMotion({}, {}, problem.active, problem.estimate, MotionModel::none);
}

/// The outputs of one agent, for consecutive frames in which nothing moves.
std::vector<VectorXd> answers(const SolverAgent& agent, const Example& example,
                              const std::vector<const Plane*>& inputs, int times = 1,
                              const Plane& boundary = {}) {
  const std::shared_ptr<const Problem> problem = example.problem(1);
  const Motion motion = noMotion(*problem);
  std::vector<AgentState> states(inputs.size());
  std::vector<AgentStep> steps;
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    states[i] = {1, {}, constantPlane(kSize, 0), agent.prepare(*problem)};
    steps.push_back({*problem, problem->proposals[0], motion, *inputs[i], states[i].output,
                     states[i].cache.get()});
  }
  for (int time = 0; time < times; ++time) agent.apply(steps, boundary);
  std::vector<VectorXd> outputs(states.size());
  std::transform(states.begin(), states.end(), outputs.begin(),
                 [](const AgentState& state) { return vectorOf(state.output); });
  return outputs;
}

/// The mattes are consecutive frames, one after another.
double totalVariation(const VectorXd& mattes, const Tuning& tuning) {
  double total = 0;
  for (int i = 0; i < mattes.size(); ++i) {
    const double across = i % kSize.width + 1 < kSize.width ? mattes[i + 1] - mattes[i] : 0;
    const double down =
        i % kPixels + kSize.width < kPixels ? mattes[i + kSize.width] - mattes[i] : 0;
    const double inTime = i >= kPixels ? mattes[i] - mattes[i - kPixels] : 0;
    total += std::sqrt(tuning.betaX * across * across + tuning.betaY * down * down +
                       tuning.betaT * inTime * inTime);
  }
  return total;
}

/// Whether no small change of one pixel, of a run of them, or of all lowers a convex energy.
testing::AssertionResult minimises(const std::function<double(const VectorXd&)>& energy,
                                   const VectorXd& point) {
  const double there = energy(point);
  for (const Eigen::Index length :
       {Eigen::Index{1}, Eigen::Index{5}, Eigen::Index{48}, point.size()}) {
    for (Eigen::Index first = 0; first + length <= point.size(); first += length) {
      for (const double step : {-0.01, 0.01}) {
        VectorXd other = point;
        other.segment(first, length).array() += step;
        if (!(energy(other) > there - 1e-4))
          return testing::AssertionFailure()
                 << "lower by " << there - energy(other) << " at " << first;
      }
    }
  }
  return testing::AssertionSuccess();
}

TEST_P(Solver, MattingAgentSolvesItsSystem) {
  const Example example;
  const Plane z = randomPlane(kSize, 3);
  const Tuning& tuning = example.tuning;
  const VectorXd weights =
      tuning.lambda1 * (1 / (1 + (-tuning.kappa * (vectorOf(z).array() - tuning.theta)).exp()))
                           .max(tuning.leastConfidence);
  MatrixXd system = laplacianFromEnergy(example);
  system.diagonal() += weights;
  const VectorXd direct = system.ldlt().solve(weights.cwiseProduct(vectorOf(z)));
  EXPECT_LT((answers(*makeMattingAgent(), example, {&z})[0] - direct).lpNorm<Eigen::Infinity>(),
            1e-3);
}

TEST_P(Solver, SingleStepsOfTheMattingAgentLeadToTheSameAnswer) {
  Example example;
  const Plane z = randomPlane(kSize, 3);
  const VectorXd solved = answers(*makeMattingAgent(), example, {&z})[0];
  example.tuning.mattingSteps = 1;
  const VectorXd relaxed = answers(*makeMattingAgent(), example, {&z}, 200)[0];
  EXPECT_LT((relaxed - solved).lpNorm<Eigen::Infinity>(), 1e-3);
}

TEST_P(Solver, MattingAgentClearsAShadowOnlyWhereThePlateHasAHue) {
  const auto keptOf = [](const scene::Rgb& floor, const scene::Rgb& darker) {
    const auto even = [](const scene::Rgb& colour) {
      return colourOf(Drawing(16, 16).fill({0, 0, 16, 16}, colour), 1);
    };
    Example example;
    example.tuning.adaptive = true;
    example.plate = even(floor);
    example.frame = even(darker);
    example.estimate.fill(0.7F);
    const Plane z = constantPlane(kSize, 0.6F);
    return answers(*makeMattingAgent(), example, {&z})[0].mean();
  };
  EXPECT_LT(keptOf({200, 150, 100}, {120, 90, 60}), 0.3);
  EXPECT_GT(keptOf({200, 150, 100}, {60, 100, 120}), 0.55);
  EXPECT_GT(keptOf({160, 160, 160}, {96, 96, 96}), 0.55);
}

TEST_P(Solver, ThePapersMattingSystemAgreesWithASparseDirectSolve) {
  Example example;
  example.tuning = Settings(Options{.preset = Preset::paper}).parts.tuning;
  example.estimate = randomPlane(kSize, 2);
  const Plane z = randomPlane(kSize, 3);
  const Tuning& tuning = example.tuning;
  const VectorXd weights =
      tuning.lambda1 / (1 + (-tuning.kappa * (vectorOf(z).array() - tuning.theta)).exp());
  MatrixXd system = laplacianFromEnergy(example);
  system.diagonal() += weights;
  const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factors(system.sparseView());
  const VectorXd direct = factors.solve(weights.cwiseProduct(vectorOf(z)));
  EXPECT_LT((answers(*makeMattingAgent(), example, {&z})[0] - direct).lpNorm<Eigen::Infinity>(),
            1e-3);
}

TEST(Bm3d, RemovesNoiseAndKeepsAnEdgeSharp) {
  Example example;
  example.tuning.bm3dSigma = 0.17F;
  Plane clean = constantPlane(kSize, 0);
  clean.fill({7, 0, 16, 16}, 1);
  Plane noisy = randomPlane(kSize, 9, -0.3F, 0.3F);
  for (int i = 0; i < kPixels; ++i) noisy(i % 16, i / 16) += clean(i % 16, i / 16);
  const VectorXd error = answers(*makeBm3dAgent(), example, {&noisy})[0] - vectorOf(clean);
  EXPECT_LT(error.norm(), 0.4 * (vectorOf(noisy) - vectorOf(clean)).norm());
  EXPECT_LT(error.lpNorm<Eigen::Infinity>(), 0.2);

  // With no noise to remove, the transforms undo each other.
  example.tuning.bm3dSigma = 1e-5F;
  EXPECT_LT((answers(*makeBm3dAgent(), example, {&noisy})[0] - vectorOf(noisy)).norm(), 1e-3);
}

TEST_P(Solver, BackgroundAgentMinimisesItsEnergyWithinBounds) {
  Example example;
  example.estimate = randomPlane(kSize, 4, -1, 2);
  const Plane z = randomPlane(kSize, 5, -0.5F, 1.5F);
  const VectorXd answer = answers(*makeBackgroundAgent(nullptr), example, {&z})[0];
  const auto energy = [&](const VectorXd& alpha) {
    if (alpha.minCoeff() < 0 || alpha.maxCoeff() > 1) return 1e9;
    return (alpha - vectorOf(example.estimate)).squaredNorm() +
           example.tuning.lambda2 * (alpha - vectorOf(z)).squaredNorm() +
           example.tuning.gamma * (alpha.sum() - alpha.squaredNorm());
  };
  EXPECT_LT(energy(answer), 1e9);
  EXPECT_TRUE(minimises(energy, answer));
}

TEST_P(Solver, SmoothingAgentMinimisesTotalVariationInSpaceAndTime) {
  Example example;
  example.tuning.lambda3 = 4;
  example.tuning.betaY = 0.5F;
  const Plane first = randomPlane(kSize, 6);
  const Plane second = randomPlane(kSize, 7);
  const std::vector<VectorXd> outputs = answers(*makeSmoothingAgent(), example, {&first, &second});
  VectorXd z(2 * kPixels);
  VectorXd answer(2 * kPixels);
  z << vectorOf(first), vectorOf(second);
  answer << outputs[0], outputs[1];
  const auto energy = [&](const VectorXd& alpha) {
    return totalVariation(alpha, example.tuning) + 4 * (alpha - z).squaredNorm();
  };
  EXPECT_TRUE(minimises(energy, answer));
  EXPECT_FALSE(minimises(energy, z));
}

TEST_P(Solver, SmoothingAgentHoldsTheFrameBeforeTheWindowFixed) {
  Example example;
  example.tuning.lambda3 = 4;
  Plane boundary = randomPlane(kSize, 6);
  boundary.extendMargins();
  const Plane z = randomPlane(kSize, 7);
  const auto energy = [&](const VectorXd& alpha) {
    VectorXd both(2 * kPixels);
    both << vectorOf(boundary), alpha;
    return totalVariation(both, example.tuning) + 4 * (alpha - vectorOf(z)).squaredNorm();
  };
  EXPECT_TRUE(minimises(energy, answers(*makeSmoothingAgent(), example, {&z}, 1, boundary)[0]));
  EXPECT_FALSE(minimises(energy, answers(*makeSmoothingAgent(), example, {&z})[0]));
}

/// Returns the frames that left the window, and then those that were drained from it.
std::vector<std::shared_ptr<const FrameState>> solveInTurn(
    const std::vector<const Example*>& frames, const std::vector<Participant>& agents, int window) {
  Consensus consensus(agents, window);
  std::vector<std::shared_ptr<const FrameState>> solved;
  for (const Example* example : frames) {
    const std::shared_ptr<const Problem> problem = example->problem(agents.size());
    std::vector<std::unique_ptr<AgentCache>> caches(agents.size());
    for (std::size_t i = 0; i < agents.size(); ++i) caches[i] = agents[i].agent->prepare(*problem);
    if (auto left = consensus.push(problem, std::make_shared<Motion>(noMotion(*problem)),
                                   std::move(caches)))
      solved.push_back(std::move(left));
  }
  while (solved.size() < frames.size()) solved.push_back(consensus.drainOne());
  return solved;
}

std::shared_ptr<const FrameState> solve(const Example& example,
                                        const std::vector<Participant>& agents) {
  return solveInTurn({&example}, agents, 1)[0];
}

std::vector<Participant> threeAgents() {
  return {{makeMattingAgent()}, {makeBackgroundAgent(nullptr)}, {makeSmoothingAgent()}};
}

/// With D = Id and no plate layer, all three agents are proximal maps.
Example proximalExample() {
  Example example;
  example.estimate = randomPlane(kSize, 8, 0.2F, 0.6F);
  example.estimate.fill({4, 4, 12, 12}, 0.8F);
  example.tuning = {.lambda1 = 40,
                    .eta = 0,
                    .epsilon = 50,
                    .leastConfidence = 1,
                    .mattingSteps = 20,
                    .lambda2 = 2,
                    .gamma = 0.05F,
                    .lambda3 = 30,
                    .betaT = 0,
                    .smoothingSteps = 30,
                    .iterations = 2000,
                    .tolerance = 2e-6F,
                    .adaptive = false};
  return example;
}

TEST_P(Solver, ConsensusMeetsTheEquilibriumConditionsAndMinimisesTheJointEnergy) {
  const Example example = proximalExample();
  const std::shared_ptr<const FrameState> state = solve(example, threeAgents());
  EXPECT_EQ(state->stop, StopReason::converged);
  EXPECT_LT(state->iterations, 2000);

  const VectorXd matte = vectorOf(state->matte);
  VectorXd tensions = VectorXd::Zero(kPixels);
  for (const AgentState& agent : state->agents) {
    EXPECT_LT((vectorOf(agent.output) - matte).lpNorm<Eigen::Infinity>(), 1e-4);
    EXPECT_GT((vectorOf(agent.input) - matte).lpNorm<Eigen::Infinity>(), 1e-2);
    tensions += vectorOf(agent.input) - matte;
  }
  EXPECT_LT(tensions.lpNorm<Eigen::Infinity>(), 1e-5);

  const Tuning& tuning = example.tuning;
  const MatrixXd laplacian = laplacianFromEnergy(example);
  const auto joint = [&](const VectorXd& alpha) {
    const double background = (alpha - vectorOf(example.estimate)).squaredNorm() +
                              tuning.gamma * (alpha.sum() - alpha.squaredNorm());
    return 10 * (alpha.dot(laplacian * alpha) / tuning.lambda1 + background / tuning.lambda2 +
                 totalVariation(alpha, tuning) / tuning.lambda3);
  };
  EXPECT_TRUE(minimises(joint, matte));
}

TEST_P(Solver, AWarmStartReachesTheSameEquilibriumSooner) {
  Example example = proximalExample();
  example.tuning.tolerance = 1e-4F;
  const auto warm = solveInTurn({&example, &example}, threeAgents(), 1);
  example.tuning.warmStart = 0;
  const auto cold = solveInTurn({&example, &example}, threeAgents(), 1);
  EXPECT_EQ(cold[1]->iterations, cold[0]->iterations);
  EXPECT_GT(cold[1]->iterations, 10);
  EXPECT_LE(warm[1]->iterations, 2);
  EXPECT_LT((vectorOf(warm[1]->matte) - vectorOf(cold[1]->matte)).lpNorm<Eigen::Infinity>(), 2e-3);
}

/// Leaves the matte alone, and notes the level of each boundary that it is given.
class BoundaryWitness : public SolverAgent {
 public:
  explicit BoundaryWitness(std::vector<float>& levels) : levels_(levels) {}
  void apply(std::span<const AgentStep> window, const Plane& boundary) const override {
    levels_.push_back(boundary ? boundary(0, 0) : -1);
    for (const AgentStep& step : window) step.output = step.input.copy();
  }

 private:
  std::vector<float>& levels_;
};

TEST(Window, ItsBoundaryIsTheFrameThatLeftLast) {
  std::array<Example, 3> frames;
  for (int i = 0; i < 3; ++i) {
    frames[i].estimate.fill(0.25F * static_cast<float>(i + 1));
    frames[i].tuning.warmStart = 0;
  }
  const auto boundaries = [&](int window) {
    std::vector<float> levels;
    solveInTurn({&frames[0], &frames[1], &frames[2]}, {{std::make_shared<BoundaryWitness>(levels)}},
                window);
    return levels;
  };
  EXPECT_EQ(boundaries(2), (std::vector<float>{-1, -1, 0.25, 0.5}));
  EXPECT_EQ(boundaries(1), (std::vector<float>{-1, -1, -1}));
}

/// The proximal map of half the squared distance to a constant.
class PullTo : public SolverAgent {
 public:
  explicit PullTo(float level) : level_(level) {}
  void apply(std::span<const AgentStep> window, const Plane& /*boundary*/) const override {
    for (int i = 0; i < kPixels; ++i)
      window[0].output(i % 16, i / 16) = (window[0].input(i % 16, i / 16) + level_) / 2;
  }

 private:
  float level_;
};

TEST_P(Solver, ConsensusTakesAnyNumberOfWeightedAgents) {
  Example example = proximalExample();
  const auto pull = [](float level, float weight) {
    return Participant{std::make_shared<PullTo>(level), weight};
  };
  const std::vector<Participant> agents{pull(0, 1), pull(1, 5), pull(0.5F, 2), pull(0.25F, 2)};
  EXPECT_TRUE(matches(
      solve(example, agents)->matte, [](int, int) { return 0.65; }, 1e-4));

  example.tuning.iterations = 2;
  const std::shared_ptr<const FrameState> cutShort = solve(example, agents);
  EXPECT_EQ(cutShort->stop, StopReason::iterationLimit);
  EXPECT_EQ(cutShort->iterations, 2);
}

}  // namespace
}  // namespace platematte::test
