// The plate's state machine, and what it is told of restless or hidden scenes.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "plate/states.h"
#include "support/footage.h"

namespace platematte::test {
namespace {

TEST(PlateStates, WithoutConfirmationEveryStateLeadsToANewPlateInSeconds) {
  std::minstd_rand random(1);
  for (int round = 0; round < 400; ++round) {
    StateMachine machine(static_cast<KeeperState>(round % 8));
    const unsigned refutedIn = 1 + random() % 200;
    bool relearned = false;
    for (int frame = 0; frame < 8 * 25 && !relearned; ++frame) {
      const Match match = random() % refutedIn == 0 ? Match::refuted : Match::doubtful;
      relearned = machine.advance(match, 0.04, true).relearn;
    }
    EXPECT_TRUE(relearned) << "round " << round;
  }
}

TEST(PlateStates, OneConfirmationEndsEveryDoubt) {
  for (int state = 0; state < static_cast<int>(KeeperState::learning); ++state) {
    StateMachine machine(static_cast<KeeperState>(state));
    machine.advance(Match::confirmed, 100, true);
    EXPECT_EQ(machine.state(), KeeperState::tracking);
  }
}

TEST(PlateStates, WithoutUpkeepAWrongPlateIsRejectedOnceAndNeverReplaced) {
  StateMachine machine(KeeperState::untried);
  int rejections = 0;
  for (int frame = 0; frame < 100; ++frame) {
    const StateMachine::Step step = machine.advance(Match::refuted, 1, false);
    rejections += step.rejected ? 1 : 0;
    EXPECT_FALSE(step.relearn);
    EXPECT_EQ(machine.row().reported, PlateState::mismatch);
  }
  EXPECT_EQ(rejections, 1);
}

/// Ripples that are new in every frame, under a plain dark shore.
Drawing lake(int frame, const Rgb& water = {130, 155, 175}, int shore = 50) {
  return room().lit([&](const Rgb& /*colour*/, int x, int y) {
    const float ripple =
        30 * scene::mottle(static_cast<float>(x) / 5, static_cast<float>(y) / 2, frame);
    return y < shore ? Rgb{30, 45, 35}
                     : Rgb{water[0] + ripple, water[1] + ripple, water[2] + ripple};
  });
}

Drawing boat(int frame) {
  const float left = 2 * static_cast<float>(frame - 40);
  return Drawing(kWidth, kHeight).stroke({left, 100}, {left + 70, 100}, 12, {170, 30, 40});
}

bool fits(const Shot& shot) { return shot.summary.plate.state == PlateState::fits; }

TEST(Judging, APlateOfWaterFitsThoughNoRippleMatches) {
  const std::vector<Shot> shots =
      matte({.picture = [](int t) { return t < 50 ? lake(t) : boat(t).over(lake(t)); },
             .frames = 70,
             .plate = lake(1000),
             .rate = 10});
  EXPECT_TRUE(std::all_of(shots.begin(), shots.end(), fits));
  EXPECT_FALSE(shots.back().summary.plate.learned);
  EXPECT_LT(shots.back().summary.plate.fit, 0.3);
  EXPECT_GT(shots.back().iou(boat(69)), 0.85);
}

TEST(Judging, APlateOfAnotherLakeIsStillRefused) {
  const std::vector<Shot> shots = matte({.picture = [](int t) { return lake(t); },
                                         .frames = 12,
                                         .plate = lake(1000, {130, 155, 175}, 110),
                                         .rate = 10});
  EXPECT_FALSE(fits(shots[0]));
  EXPECT_TRUE(shots.back().summary.plate.learned);
}

TEST(Judging, SomeoneWhoComesCloseAndHidesAllTheDetailStaysUntilTheSceneChanges) {
  const Drawing wall = Drawing(room())
                           .fill({0, 0, 50, kHeight}, {170, 180, 190})
                           .fill({190, 0, kWidth, kHeight}, {170, 180, 190});
  const auto man = [](int frame) {
    const float radius = std::min(8.0F * frame, 100.0F);
    return Drawing(kWidth, kHeight).stroke({120, -50}, {120, 300}, radius, {120, 30, 40}, 0.3F);
  };
  const Drawing elsewhere =
      Drawing(scene::room(kWidth, kHeight, 2)).fill({0, 0, kWidth, kHeight}, {250, 200, 0}, 0.5F);
  const std::vector<Shot> shots =
      matte({.picture = [&](int t) { return t < 80 ? man(t).over(wall) : elsewhere; },
             .frames = 100,
             .plate = wall,
             .rate = 5});
  EXPECT_TRUE(std::all_of(shots.begin(), shots.begin() + 80, fits));
  EXPECT_GT(shots[79].iou(man(79)), 0.97);
  EXPECT_TRUE(shots[99].summary.plate.learned);
  EXPECT_LT(shots[99].cover(), 0.01);
}

TEST(Judging, SomethingThatPassesTheLensIsSubjectEvenWhenItHidesEverything) {
  const auto coat = [](int frame) {
    const int left = kWidth - 24 * frame;
    Drawing drawing(kWidth, kHeight);
    for (int x = 0; x < 2 * kWidth; ++x) {
      const float fold = 1 + 0.3F * scene::mottle(static_cast<float>(x) / 20, 0, 1);
      drawing.fill({left + x, 0, left + x + 1, kHeight}, {150 * fold, 50 * fold, 40 * fold});
    }
    return drawing;
  };
  const std::vector<Shot> shots =
      matte({.picture = [&](int t) { return coat(t).over(room()); }, .frames = 34, .rate = 10});
  for (int frame = 2; frame < 29; ++frame) EXPECT_GT(shots[frame].iou(coat(frame)), 0.8) << frame;
  EXPECT_TRUE(std::all_of(shots.begin(), shots.end(), fits));
  EXPECT_LT(shots.back().cover(), 0.001);
}

}  // namespace
}  // namespace platematte::test
