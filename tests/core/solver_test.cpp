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

/// A small frame with all that a Scene refers to.
struct Problem {
  explicit Problem(unsigned seed = 1) : estimate(randomPlane(kSize, seed + 20, -0.3F, 0.1F)) {
    tuning.mattingSteps = 300;
    tuning.smoothingSteps = 3000;
    tuning.epsilon = 50;
    tuning.adaptive = false;
  }

  [[nodiscard]] Scene scene() const {
    return {frame, plate, estimate, cohesion, active, solid, tuning, 1};
  }

  Colour frame = randomColour(kSize, 1);
  Colour plate = randomColour(kSize, 11);
  Plane estimate;
  Plane cohesion = constantPlane(kSize, 1);
  Region active = Region::whole(kSize);
  Region solid;
  Tuning tuning;
};

/// The matrix of the energy in the paper's equation, with each window's line eliminated.
MatrixXd laplacianFromEnergy(const Problem& problem, const std::function<double(int, int)>& eta) {
  MatrixXd laplacian = MatrixXd::Zero(kPixels, kPixels);
  for (int y = 1; y < kSize.height - 1; ++y) {
    for (int x = 1; x < kSize.width - 1; ++x) {
      MatrixXd design = MatrixXd::Zero(21, 4);
      std::array<int, 9> pixels{};
      for (int k = 0; k < 9; ++k) {
        const Point at{x + k % 3 - 1, y + k / 3 - 1};
        pixels[k] = at.y * kSize.width + at.x;
        design.row(k) << problem.frame[0](at.x, at.y), problem.frame[1](at.x, at.y),
            problem.frame[2](at.x, at.y), 1;
        design.row(9 + k) << problem.plate[0](at.x, at.y), problem.plate[1](at.x, at.y),
            problem.plate[2](at.x, at.y), 1;
        design.row(9 + k) *= std::sqrt(eta(x, y));
      }
      design.bottomLeftCorner(3, 3).diagonal().setConstant(std::sqrt(problem.tuning.epsilon));
      const MatrixXd fitted =
          design * (design.transpose() * design).ldlt().solve(design.transpose());
      for (int i = 0; i < 81; ++i)
        laplacian(pixels[i / 9], pixels[i % 9]) += (i / 9 == i % 9 ? 1 : 0) - fitted(i / 9, i % 9);
    }
  }
  return laplacian;
}

MatrixXd laplacianFromEnergy(const Problem& problem) {
  return laplacianFromEnergy(problem, [&](int, int) { return problem.tuning.eta; });
}

/// The outputs of one agent, for consecutive frames in which nothing moves.
std::vector<VectorXd> answers(const SolverAgent& agent, const Problem& problem,
                              const std::vector<const Plane*>& inputs, int times = 1) {
  const Scene scene = problem.scene();
  const Plane stillness = constantPlane(kSize, 1);
  std::vector<Layer::Seat> seats(inputs.size());
  std::vector<Turn> turns;
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    seats[i] = {1, {}, constantPlane(kSize, 0), agent.prepare(scene)};
    turns.push_back({scene, stillness, *inputs[i], seats[i].output, seats[i].workings.get()});
  }
  for (int time = 0; time < times; ++time) agent.apply(turns, {});
  std::vector<VectorXd> outputs(seats.size());
  std::transform(seats.begin(), seats.end(), outputs.begin(),
                 [](const Layer::Seat& seat) { return vectorOf(seat.output); });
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
  const Problem problem;
  const Plane z = randomPlane(kSize, 3);
  const Tuning& tuning = problem.tuning;
  const VectorXd weights =
      tuning.lambda1 * (1 / (1 + (-tuning.kappa * (vectorOf(z).array() - tuning.theta)).exp()))
                           .max(tuning.leastConfidence);
  MatrixXd system = laplacianFromEnergy(problem);
  system.diagonal() += weights;
  const VectorXd direct = system.ldlt().solve(weights.cwiseProduct(vectorOf(z)));
  EXPECT_LT((answers(*makeMattingAgent(), problem, {&z})[0] - direct).lpNorm<Eigen::Infinity>(),
            1e-3);
}

TEST_P(Solver, SingleStepsOfTheMattingAgentLeadToTheSameAnswer) {
  Problem problem;
  const Plane z = randomPlane(kSize, 3);
  const VectorXd solved = answers(*makeMattingAgent(), problem, {&z})[0];
  problem.tuning.mattingSteps = 1;
  const VectorXd relaxed = answers(*makeMattingAgent(), problem, {&z}, 200)[0];
  EXPECT_LT((relaxed - solved).lpNorm<Eigen::Infinity>(), 1e-3);
}

TEST_P(Solver, MattingAgentClearsAShadowOnlyWhereThePlateHasAHue) {
  const auto keptOf = [](const scene::Rgb& floor, const scene::Rgb& darker) {
    const auto even = [](const scene::Rgb& colour) {
      return colourOf(Drawing(16, 16).fill({0, 0, 16, 16}, colour), 1);
    };
    Problem problem;
    problem.tuning.adaptive = true;
    problem.plate = even(floor);
    problem.frame = even(darker);
    problem.estimate.fill(0.7F);
    const Plane z = constantPlane(kSize, 0.6F);
    return answers(*makeMattingAgent(), problem, {&z})[0].mean();
  };
  EXPECT_LT(keptOf({200, 150, 100}, {120, 90, 60}), 0.3);
  EXPECT_GT(keptOf({200, 150, 100}, {60, 100, 120}), 0.55);
  EXPECT_GT(keptOf({160, 160, 160}, {96, 96, 96}), 0.55);
}

TEST_P(Solver, ThePapersMattingSystemAgreesWithASparseDirectSolve) {
  Problem problem;
  problem.tuning = Settings({.preset = Preset::paper}).tuning;
  problem.estimate = randomPlane(kSize, 2);
  const Plane z = randomPlane(kSize, 3);
  const Tuning& tuning = problem.tuning;
  const VectorXd weights =
      tuning.lambda1 / (1 + (-tuning.kappa * (vectorOf(z).array() - tuning.theta)).exp());
  MatrixXd system = laplacianFromEnergy(problem);
  system.diagonal() += weights;
  const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factors(system.sparseView());
  const VectorXd direct = factors.solve(weights.cwiseProduct(vectorOf(z)));
  EXPECT_LT((answers(*makeMattingAgent(), problem, {&z})[0] - direct).lpNorm<Eigen::Infinity>(),
            1e-3);
}

TEST(Bm3d, RemovesNoiseAndKeepsAnEdgeSharp) {
  Problem problem;
  problem.tuning.bm3dSigma = 0.17F;
  Plane clean = constantPlane(kSize, 0);
  clean.fill({7, 0, 16, 16}, 1);
  Plane noisy = randomPlane(kSize, 9, -0.3F, 0.3F);
  for (int i = 0; i < kPixels; ++i) noisy(i % 16, i / 16) += clean(i % 16, i / 16);
  const VectorXd error = answers(*makeBm3dAgent(), problem, {&noisy})[0] - vectorOf(clean);
  EXPECT_LT(error.norm(), 0.4 * (vectorOf(noisy) - vectorOf(clean)).norm());
  EXPECT_LT(error.lpNorm<Eigen::Infinity>(), 0.2);

  // With no noise to remove, the transforms undo each other.
  problem.tuning.bm3dSigma = 1e-5F;
  EXPECT_LT((answers(*makeBm3dAgent(), problem, {&noisy})[0] - vectorOf(noisy)).norm(), 1e-3);
}

TEST_P(Solver, BackgroundAgentMinimisesItsEnergyWithinBounds) {
  Problem problem;
  problem.estimate = randomPlane(kSize, 4, -1, 2);
  const Plane z = randomPlane(kSize, 5, -0.5F, 1.5F);
  const VectorXd answer = answers(*makeBackgroundAgent(), problem, {&z})[0];
  const auto energy = [&](const VectorXd& alpha) {
    if (alpha.minCoeff() < 0 || alpha.maxCoeff() > 1) return 1e9;
    return (alpha - vectorOf(problem.estimate)).squaredNorm() +
           problem.tuning.lambda2 * (alpha - vectorOf(z)).squaredNorm() +
           problem.tuning.gamma * (alpha.sum() - alpha.squaredNorm());
  };
  EXPECT_LT(energy(answer), 1e9);
  EXPECT_TRUE(minimises(energy, answer));
}

TEST_P(Solver, SmoothingAgentMinimisesTotalVariationInSpaceAndTime) {
  Problem problem;
  problem.tuning.lambda3 = 4;
  problem.tuning.betaY = 0.5F;
  const Plane first = randomPlane(kSize, 6);
  const Plane second = randomPlane(kSize, 7);
  const std::vector<VectorXd> outputs = answers(*makeSmoothingAgent(), problem, {&first, &second});
  VectorXd z(2 * kPixels);
  VectorXd answer(2 * kPixels);
  z << vectorOf(first), vectorOf(second);
  answer << outputs[0], outputs[1];
  const auto energy = [&](const VectorXd& alpha) {
    return totalVariation(alpha, problem.tuning) + 4 * (alpha - z).squaredNorm();
  };
  EXPECT_TRUE(minimises(energy, answer));
  EXPECT_FALSE(minimises(energy, z));
}

std::shared_ptr<Layer> solve(const Problem& problem, std::vector<Member> agents) {
  Consensus consensus(std::move(agents), 1);
  auto layer = std::make_shared<Layer>(problem.scene());
  consensus.prepare(*layer);
  return consensus.push(layer);
}

/// With D = Id and no plate layer, all three agents are proximal maps.
Problem proximalProblem() {
  Problem problem;
  problem.estimate = randomPlane(kSize, 8, 0.2F, 0.6F);
  problem.estimate.fill({4, 4, 12, 12}, 0.8F);
  problem.tuning = {.lambda1 = 40,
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
                    .tolerance = 2e-6F};
  return problem;
}

TEST_P(Solver, ConsensusMeetsTheEquilibriumConditionsAndMinimisesTheJointEnergy) {
  const Problem problem = proximalProblem();
  const std::shared_ptr<Layer> layer =
      solve(problem, {{makeMattingAgent()}, {makeBackgroundAgent()}, {makeSmoothingAgent()}});
  EXPECT_EQ(layer->stop, StopReason::converged);
  EXPECT_LT(layer->iterations, 2000);

  const VectorXd matte = vectorOf(layer->matte);
  VectorXd tensions = VectorXd::Zero(kPixels);
  for (const Layer::Seat& seat : layer->seats) {
    EXPECT_LT((vectorOf(seat.output) - matte).lpNorm<Eigen::Infinity>(), 1e-4);
    EXPECT_GT((vectorOf(seat.input) - matte).lpNorm<Eigen::Infinity>(), 1e-2);
    tensions += vectorOf(seat.input) - matte;
  }
  EXPECT_LT(tensions.lpNorm<Eigen::Infinity>(), 1e-5);

  const Tuning& tuning = problem.tuning;
  const MatrixXd laplacian = laplacianFromEnergy(problem);
  const auto joint = [&](const VectorXd& alpha) {
    const double background = (alpha - vectorOf(problem.estimate)).squaredNorm() +
                              tuning.gamma * (alpha.sum() - alpha.squaredNorm());
    return 10 * (alpha.dot(laplacian * alpha) / tuning.lambda1 + background / tuning.lambda2 +
                 totalVariation(alpha, tuning) / tuning.lambda3);
  };
  EXPECT_TRUE(minimises(joint, matte));
}

/// The proximal map of half the squared distance to a constant.
class PullTo : public SolverAgent {
 public:
  explicit PullTo(float level) : level_(level) {}
  void apply(std::span<const Turn> window, const Plane& /*boundary*/) const override {
    for (int i = 0; i < kPixels; ++i)
      window[0].output(i % 16, i / 16) = (window[0].input(i % 16, i / 16) + level_) / 2;
  }

 private:
  float level_;
};

TEST_P(Solver, ConsensusTakesAnyNumberOfWeightedAgents) {
  Problem problem = proximalProblem();
  const auto pull = [](float level, float weight) {
    return Member{std::make_shared<PullTo>(level), weight};
  };
  const std::vector<Member> agents{pull(0, 1), pull(1, 5), pull(0.5F, 2), pull(0.25F, 2)};
  EXPECT_TRUE(matches(
      solve(problem, agents)->matte, [](int, int) { return 0.65; }, 1e-4));

  problem.tuning.iterations = 2;
  const std::shared_ptr<Layer> cutShort = solve(problem, agents);
  EXPECT_EQ(cutShort->stop, StopReason::iterationLimit);
  EXPECT_EQ(cutShort->iterations, 2);
}

}  // namespace
}  // namespace platematte::test
