// Dabov, Foi, Katkovnik and Egiazarian, "Image denoising by sparse 3-D transform-domain
// collaborative filtering", 2007. Like blocks are stacked and shrunk in a 3-D transform: first by
// a hard threshold, and then by a Wiener filter whose spectrum is that of the first result.
#include <Eigen/Core>
#include <numbers>

#include "agents/solver_agent.h"

namespace platematte {
namespace {

constexpr int kSide = 8;
/// Pixels between reference blocks, and how far their matches are looked for.
constexpr int kStep = 4;
constexpr int kSearch = 6;
constexpr int kStack = 8;
/// In deviations of the noise.
constexpr float kThreshold = 2.7F;
/// A block whose values are all this close is left as it is. Most of a matte is flat.
constexpr float kFlat = 0.02F;

using Block = Eigen::Matrix<float, kSide, kSide, Eigen::RowMajor>;
using Stack = std::array<Block, kStack>;
using Places = std::array<Point, kStack>;

auto blockAt(const Plane& plane, Point at) {
  return Eigen::Map<const Block, 0, Eigen::OuterStride<>>(plane.row(at.y) + at.x,
                                                          Eigen::OuterStride<>(plane.stride()));
}

auto blockAt(Plane& plane, Point at) {
  return Eigen::Map<Block, 0, Eigen::OuterStride<>>(plane.row(at.y) + at.x,
                                                    Eigen::OuterStride<>(plane.stride()));
}

/// The orthonormal DCT-II.
const Block kCosines = Block::NullaryExpr([](Eigen::Index k, Eigen::Index i) {
  return static_cast<float>(
      std::sqrt((k == 0 ? 1.0 : 2.0) / kSide) *
      std::cos(std::numbers::pi * static_cast<double>(k * (2 * i + 1)) / (2 * kSide)));
});

/// A Kaiser window with β = 2, which hides the blocks' borders.
const Block kWindow = Block::NullaryExpr([](Eigen::Index y, Eigen::Index x) {
  constexpr std::array<float, kSide> kKaiser{0.439F, 0.681F, 0.877F, 0.986F,
                                             0.986F, 0.877F, 0.681F, 0.439F};
  return kKaiser[y] * kKaiser[x];
});

/// The orthonormal Walsh-Hadamard transform across the stack, which is its own inverse.
void transformAcross(Stack& stack) {
  constexpr float kRootHalf = std::numbers::sqrt2_v<float> / 2;
  for (int span = 1; span < kStack; span *= 2) {
    for (int i = 0; i < kStack; ++i) {
      if ((i & span) != 0) continue;
      const Block difference = stack[i] - stack[i + span];
      stack[i] = (stack[i] + stack[i + span]) * kRootHalf;
      stack[i + span] = difference * kRootHalf;
    }
  }
}

Stack spectrumOf(const Plane& plane, const Places& places) {
  Stack stack;
  for (int i = 0; i < kStack; ++i) {
    const Block rows = kCosines.lazyProduct(blockAt(plane, places[i]));
    stack[i] = rows.lazyProduct(kCosines.transpose());
  }
  transformAcross(stack);
  return stack;
}

/// The reference block, and those nearby that are most like it.
Places findMatches(const Plane& plane, Point reference) {
  const Block wanted = blockAt(plane, reference);
  const Rect corners = Rect::of({1, 1}, reference)
                           .grown(kSearch)
                           .within({0, 0, plane.width() - kSide + 1, plane.height() - kSide + 1});
  Places places;
  places.fill(reference);
  std::array<float, kStack> distances{};
  std::fill(distances.begin() + 1, distances.end(), std::numeric_limits<float>::max());
  for (int y = corners.top; y < corners.bottom; ++y) {
    for (int x = corners.left; x < corners.right; ++x) {
      if (x == reference.x && y == reference.y) continue;
      float distance = (blockAt(plane, {x, y}) - wanted).squaredNorm();
      if (distance >= distances.back()) continue;
      Point place{x, y};
      for (int i = 1; i < kStack; ++i) {
        if (distance >= distances[i]) continue;
        std::swap(distance, distances[i]);
        std::swap(place, places[i]);
      }
    }
  }
  return places;
}

/// Shrinks a spectrum, by the pilot's if there is one. Returns the share of noise that is left.
float shrinkSpectrum(Stack& spectrum, const Stack* pilot, float sigma) {
  float left = 0;
  for (int i = 0; i < kStack; ++i) {
    Block gain;
    if (pilot != nullptr) {
      gain = (*pilot)[i].array().square() / ((*pilot)[i].array().square() + sigma * sigma);
    } else {
      gain = (spectrum[i].array().abs() > kThreshold * sigma).cast<float>();
    }
    // The mean is no noise, however dark the stack.
    if (i == 0) gain(0, 0) = 1;
    spectrum[i].array() *= gain.array();
    left += gain.squaredNorm();
  }
  return left;
}

/// One of the two stages. Only the region of the result is filtered.
Plane filter(const Plane& noisy, const Plane* pilot, const Region& region, float sigma) {
  // A pixel that no stack covers keeps its value.
  constexpr float kOwnWeight = 1e-6F;
  Plane changes = noisy.filled(0);
  Plane weights = noisy.filled(kOwnWeight);
  const auto filterAt = [&](Point reference) {
    const Block own = blockAt(noisy, reference);
    if (own.maxCoeff() - own.minCoeff() < kFlat) return;
    const Places places = findMatches(pilot != nullptr ? *pilot : noisy, reference);
    Stack stack = spectrumOf(noisy, places);
    const Stack known = pilot != nullptr ? spectrumOf(*pilot, places) : stack;
    const Block weight =
        kWindow / shrinkSpectrum(stack, pilot != nullptr ? &known : nullptr, sigma);
    transformAcross(stack);
    for (int i = 0; i < kStack; ++i) {
      const Block rows = kCosines.transpose().lazyProduct(stack[i]);
      const Block change = rows.lazyProduct(kCosines) - blockAt(noisy, places[i]);
      blockAt(changes, places[i]) += change.cwiseProduct(weight);
      blockAt(weights, places[i]) += weight;
    }
  };
  for (const Rect& run : region.runs()) {
    for (int y = run.top; y < std::min(run.bottom, noisy.height() - kSide + 1); y += kStep) {
      for (int x = run.left; x < std::min(run.right, noisy.width() - kSide + 1); x += kStep)
        filterAt({x, y});
    }
  }
  Plane result = noisy.copy();
  for (const Rect& run : region.runs()) {
    for (int y = run.top; y < run.bottom; ++y) {
      for (int x = run.left; x < run.right; ++x) result(x, y) += changes(x, y) / weights(x, y);
    }
  }
  return result;
}

class Bm3dAgent : public SolverAgent {
 public:
  void apply(std::span<const AgentStep> window, const Plane& /*boundary*/) const override {
    parallelFor(static_cast<int>(window.size()), [&](int i) {
      const AgentStep& step = window[i];
      const float sigma = step.problem.tuning.bm3dSigma;
      const Plane basic = filter(step.input, nullptr, step.problem.active, sigma);
      step.output = filter(step.input, &basic, step.problem.active, sigma);
    });
  }
};

}  // namespace

std::unique_ptr<SolverAgent> makeBm3dAgent() { return std::make_unique<Bm3dAgent>(); }

}  // namespace platematte
