// The plate over minutes and hours: no drift, and a way out of whatever goes wrong.
#include <gtest/gtest.h>

#include <random>

#include "security_camera.h"
#include "support/footage.h"

namespace platematte::test {
namespace {

using scene::Conditions;
using scene::SecurityCamera;

/// A stream that is fed from the camera, a frame at a time.
class Watch {
 public:
  Watch(unsigned seed, double rate, bool plateGiven = true)
      : camera_(seed), rate_(rate), stream_(kFormat, kFormat, {.window = 1, .threads = 1}) {
    if (plateGiven) stream_.setPlate(camera_.film({}, 0).image());
  }

  /// Returns the last frame.
  Shot run(const Conditions& conditions, double seconds) {
    Shot shot{camera_.film(conditions, time_), Picture(kFormat), {}};
    for (const double end = time_ + seconds;; shot.input = camera_.film(conditions, time_)) {
      EXPECT_TRUE(stream_.feed({shot.input.image(), shot.output.mutableImage(), time_}));
      shot.summary = stream_.fetch(Wait::yes).value();
      time_ += 1 / rate_;
      if (time_ >= end) return shot;
    }
  }

  /// Walks someone in from the right, and returns the IoU at the end.
  float visit(Conditions conditions) {
    Shot shot = run(conditions, 0);
    for (int step = 0; step < 6; ++step) {
      conditions.visitor = {.centre = 1 - 0.08F * static_cast<float>(step)};
      shot = run(conditions, 0);
    }
    return shot.iou(camera_.visitor());
  }

  [[nodiscard]] const Drawing& visitor() const { return camera_.visitor(); }
  [[nodiscard]] Picture plate() const { return stream_.plate().value(); }

 private:
  static constexpr VideoFormat kFormat{PixelFormat::rgba, SecurityCamera::kWidth,
                                       SecurityCamera::kHeight};
  SecurityCamera camera_;
  double rate_;
  double time_ = 0;
  Stream stream_;
};

TEST(LongRun, AnHourOfTheSameSceneLeavesPlateAndLightWhereTheyWere) {
  Watch watch(1, 0.5);
  const Conditions dim{.light = 0.8F, .warmth = 0.1F};
  const PlateReport first = watch.run(dim, 10).summary.plate;
  const Picture plate = watch.plate();
  const Shot last = watch.run(dim, 3600);
  EXPECT_NEAR(last.summary.plate.gain, first.gain, 0.01);
  EXPECT_EQ(last.cover(), 0);
  EXPECT_TRUE(bytesOf(watch.plate()) == bytesOf(plate));
}

TEST(LongRun, SomeoneWhoStandsUnderCloudsForAnHourStaysAndLeavesNoTrace) {
  Watch watch(2, 0.5);
  const Shot shot = watch.run({.clouds = 0.7F, .visitor = scene::Figure{}}, 3600);
  EXPECT_GT(shot.iou(watch.visitor()), 0.9);
  EXPECT_LT(watch.run({.clouds = 0.7F}, 20).cover(), 0.001);
}

TEST(LongRun, ASwitchOfInfraredEitherWayGivesNoMatte) {
  Watch watch(3, 5);
  for (const bool infrared : {false, true, false, true}) {
    for (int frame = 0; frame < 10; ++frame)
      EXPECT_LT(watch.run({.infrared = infrared}, 0).cover(), 0.002) << infrared << frame;
    EXPECT_GT(watch.visit({.infrared = infrared}), 0.7) << infrared;
    watch.run({.infrared = infrared}, 3);
  }
}

class AnyHistory : public testing::TestWithParam<unsigned> {};
INSTANTIATE_TEST_SUITE_P(Seeds, AnyHistory, testing::Range(1U, 25U));

TEST_P(AnyHistory, AfterThirtyQuietSecondsTheMatteIsEmptyAndAVisitorIsFound) {
  std::mt19937 random(GetParam());
  const auto between = [&](float low, float high) {
    return low + (high - low) * static_cast<float>(random() % 1001) / 1000;
  };
  Watch watch(GetParam(), GetParam() % 3 == 0 ? 2 : 5, GetParam() % 4 != 0);
  Conditions now;
  for (int change = 0; change < 10; ++change) {
    const float reach = change % 2 == 0 ? 4 : SecurityCamera::kMostAim;
    now.covered = false;
    switch (random() % 7) {
      case 0:
        now.light = between(0.3F, 1.4F);
        break;
      case 1:
        now.warmth = between(-0.25F, 0.25F);
        break;
      case 2:
        now.infrared = !now.infrared;
        break;
      case 3:
        now.clouds = between(0, 1);
        break;
      case 4:
        now.rain = between(0, 1);
        break;
      case 5:
        now.aim = {between(-reach, reach), between(-reach, reach)};
        break;
      default:
        now.covered = true;
    }
    now.visitor.reset();
    if (random() % 4 == 0) now.visitor = {.centre = between(0.3F, 0.9F)};
    watch.run(now, between(0, 4));
  }
  const Conditions quiet{
      .light = now.light, .warmth = now.warmth, .infrared = now.infrared, .aim = now.aim};
  const Shot shot = watch.run(quiet, 30);
  EXPECT_EQ(shot.summary.plate.state, PlateState::fits);
  EXPECT_LT(shot.cover(), 0.001);
  EXPECT_GT(watch.visit(quiet), 0.6);
}

}  // namespace
}  // namespace platematte::test
