// The motion against known shifts, and what follows it: the total variation and the edges.
#include "agents/solver_agent.h"
#include "support/planes.h"
#include "support/serial_run.h"

namespace platematte::test {
namespace {

constexpr Size kSize{kWidth, kHeight};

class Following : public OnEveryTarget {};
INSTANTIATE_TEST_SUITE_P(Kernels, Following, OnEveryTarget::targets(), OnEveryTarget::name);

Observation observe(const Drawing& subject, unsigned seed) {
  return {std::make_shared<Colour>(colourOf(subject.over(room()), seed)),
          std::make_shared<PlateView>(PlateView{.mean = colourOf(room(), 9), .noise = {4, 1}})};
}

/// A box with a pattern of its own, this far right and down.
Drawing patterned(float right, float down) {
  Drawing drawing(kWidth, kHeight);
  const Point corner{80 + static_cast<int>(right), 48 + static_cast<int>(down)};
  for (int y = corner.y; y < corner.y + 64; ++y) {
    for (int x = corner.x; x < corner.x + 80; ++x) {
      const Position own{x - right, y - down};
      const float level = 120 + 70 * scene::mottle(own.x / 13, own.y / 13, 3) +
                          40 * scene::mottle(own.x / 4, own.y / 4, 4);
      drawing.at(x, y) = {{level, level / 2, level}, 1};
    }
  }
  return drawing;
}

Plane alphaOf(const Drawing& drawing) {
  Plane alpha = constantPlane(kSize, 0);
  for (int y = 0; y < kHeight; ++y) {
    for (int x = 0; x < kWidth; ++x) alpha(x, y) = drawing.at(x, y).alpha;
  }
  return alpha;
}

TEST_P(Following, FindsKnownShiftsAndDoubtsWhatIsNew) {
  for (const Position by : {Position{0, 0}, {1.4, -0.6}, {-7.5, 3.25}, {19, -9}}) {
    const Drawing now = patterned(0, 0);
    const Drawing before = patterned(static_cast<float>(by.x), static_cast<float>(by.y));
    const Motion motion = estimateMotion(observe(now, 1), observe(before, 2), Region::whole(kSize),
                                         alphaOf(now), MotionModel::followed);
    for (int block = 0; block < 18; ++block) {
      const Motion::Vector vector = motion.vectors(6 + block % 3, 7 + block / 3);
      EXPECT_NEAR(vector.x, by.x, 0.2) << block;
      EXPECT_NEAR(vector.y, by.y, 0.2) << block;
    }
    EXPECT_EQ(motion.vectors(0, 0).x, 0);
  }
  const Drawing newcomer = Drawing(kWidth, kHeight).fill({80, 48, 160, 112}, {20, 220, 240});
  const Motion motion =
      estimateMotion(observe(newcomer, 1), observe(Drawing(kWidth, kHeight), 2),
                     Region::whole(kSize), alphaOf(newcomer), MotionModel::followed);
  EXPECT_LT(motion.confidence(120, 80), 0.01);
}

/// The smoothing agent's answers for two frames, of which the second has moved by `by`.
std::array<Plane, 2> smoothed(const std::array<Plane, 2>& inputs, Motion::Vector by) {
  const Size size = inputs[0].size();
  const Problem problem{.tuning = {.betaT = 1, .smoothingSteps = 2000, .adaptive = false},
                        .estimate = constantPlane(size, 0),
                        .active = Region::whole(size)};
  Motion motion = estimateMotion({}, {}, problem.active, problem.estimate, MotionModel::none);
  // The blocks at the border have nowhere to have come from, and are not coupled.
  motion.vectors.fill(motion.vectors.rect().grown(-1), by);
  motion.confidence.fill(0);
  motion.confidence.fill({16, 8, size.width - 16, size.height - 8}, 1);
  const auto agent = makeSmoothingAgent();
  const std::array caches{agent->prepare(problem), agent->prepare(problem)};
  std::array outputs{constantPlane(size, 0), constantPlane(size, 0)};
  const std::optional<Proposal> none;
  const std::array<AgentStep, 2> steps{
      {{problem, none, motion, inputs[0], outputs[0], caches[0].get()},
       {problem, none, motion, inputs[1], outputs[1], caches[1].get()}}};
  agent->apply(steps, {});
  return outputs;
}

TEST_P(Following, TotalVariationAlongAMotionIsThatOfFramesThatWereAligned) {
  const auto blot = [](Point at, float level) {
    Plane plane = constantPlane({96, 56}, 0);
    plane.fill(Rect::of({20, 14}, at), level);
    return plane;
  };
  const auto aligned = smoothed({blot({38, 20}, 1), blot({38, 20}, 3)}, {});
  const auto followed = smoothed({blot({33, 23}, 1), blot({38, 20}, 3)}, {-5, 3});
  const auto unfollowed = smoothed({blot({33, 23}, 1), blot({38, 20}, 3)}, {});
  EXPECT_TRUE(matches(followed[1], aligned[1], 0.02));
  EXPECT_TRUE(matches(
      followed[0], [&](int x, int y) { return clampedAt(aligned[0], x + 5, y - 3); }, 0.02));
  EXPECT_FALSE(matches(unfollowed[1], aligned[1], 0.1));
}

/// Proposes the patterned box as it moves, but with a hole in one frame.
class Holed : public Agent {
 public:
  static constexpr int kSpeed = 9;
  static constexpr int kHoledFrame = 3;
  static constexpr Box kHole{130, 68, 154, 92};

  bool propose(const AgentProposal& proposal) override {
    const int left = 80 + kSpeed * static_cast<int>(proposal.tag);
    for (int y = 0; y < kHeight; ++y) {
      for (int x = 0; x < kWidth; ++x) {
        const bool hole = proposal.tag == kHoledFrame &&
                          Rect{kHole.left, kHole.top, kHole.right, kHole.bottom}.holds(x, y);
        proposal.matte(x, y) = !hole && Rect::of({80, 64}, {left, 48}).holds(x, y) ? 0.85F : 0;
        proposal.confidence(x, y) = 0.5F;
      }
    }
    return true;
  }

  void apply(std::span<const AgentFrame> window) override {
    for (const AgentFrame& frame : window) {
      for (int y = 0; y < kHeight; ++y) {
        for (int x = 0; x < kWidth; ++x)
          frame.output(x, y) += (frame.proposal(x, y) - frame.input(x, y)) * 0.3F;
      }
    }
  }
};

TEST(Window, AHoleInOneFrameIsClosedByItsNeighbours) {
  const auto alphaInHole = [](int window) {
    const auto picture = [](int frame) {
      return patterned(static_cast<float>(Holed::kSpeed * frame), 0).over(room());
    };
    // The built-in agents would see the box for themselves, so the plate has the hole's pixels.
    Drawing plate = room();
    const Drawing holed = picture(Holed::kHoledFrame);
    for (int y = Holed::kHole.top; y < Holed::kHole.bottom; ++y) {
      for (int x = Holed::kHole.left; x < Holed::kHole.right; ++x) plate.at(x, y) = holed.at(x, y);
    }
    const Options options{.window = window,
                          .agents = {false, false, true, {{std::make_shared<Holed>()}}},
                          .upkeep = false};
    Footage footage{.picture = picture, .frames = 6, .plate = plate, .options = options};
    const SerialRun run(footage, pool());
    return run.jobs[Holed::kHoledFrame]->matte(142, 80);
  };
  EXPECT_LT(alphaInHole(1), 0.3);
  for (const int window : {2, 4, 8}) EXPECT_GT(alphaInHole(window), 0.5) << window;
}

TEST(Window, AFastSubjectThatStopsOrTurnsLeavesNothingBehind) {
  constexpr std::array<float, 9> kPlaces{-45, -30, -15, 0, 15, 15, 15, 0, -15};
  for (const int window : {2, 8}) {
    const std::vector<Shot> shots =
        matte({.picture = [&](int frame) { return patterned(kPlaces[frame], 0).over(room()); },
               .frames = kPlaces.size(),
               .options = {.window = window}});
    for (std::size_t frame = 0; frame < kPlaces.size(); ++frame) {
      const int left = 80 + static_cast<int>(kPlaces[frame]);
      EXPECT_LT(shots[frame].meanAlpha({left - 17, 48, left - 2, 112}), 0.005) << frame;
      EXPECT_LT(shots[frame].meanAlpha({left + 82, 48, left + 97, 112}), 0.005) << frame;
      EXPECT_GT(shots[frame].meanAlpha({left + 2, 50, left + 78, 110}), 0.99) << frame;
    }
  }
}

TEST(Window, AMovingSoftEdgeChattersLessThanInSingleFrames) {
  const auto picture = [](int frame) {
    return patterned(3.0F * static_cast<float>(frame), 0).blurred(4, 4).over(room());
  };
  const auto chatter = [&](int window) {
    const std::vector<Shot> shots =
        matte({.picture = picture, .options = {.window = window}, .noise = 4});
    double total = 0;
    for (int y = 0; y < kHeight; ++y) {
      for (int x = 3; x < kWidth; ++x)
        total += squared(shots[7].alpha(x, y) - shots[6].alpha(x - 3, y));
    }
    return std::sqrt(total);
  };
  EXPECT_LT(chatter(2), 0.85 * chatter(1));
}

}  // namespace
}  // namespace platematte::test
