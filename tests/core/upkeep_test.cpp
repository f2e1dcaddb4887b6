// Plates that go stale, are wrong, or are missing.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "support/footage.h"

namespace platematte::test {
namespace {

constexpr Box kCorner{8, 8, 48, 40};

/// The learned agent knows many ghosts at sight, which would hide what becomes of them in the
/// plate.
const Agents kUntrained{.learned = false};

Drawing withParcel() { return Drawing(room()).fill(kCorner, {240, 200, 20}); }

int firstFrame(const std::vector<Shot>& shots, const std::function<bool(const Shot&)>& test) {
  return static_cast<int>(std::find_if(shots.begin(), shots.end(), test) - shots.begin());
}

bool cornerIsClear(const Shot& shot) { return shot.meanAlpha(kCorner) < 0.01; }

/// Over ten minutes, the corner takes on a colour that no change of light explains.
Footage slowStain(bool upkeep) {
  const auto picture = [](int frame) {
    return Drawing(room()).fill(kCorner, {240, 60, 200}, static_cast<float>(frame) / 400);
  };
  return {.picture = picture, .frames = 300, .options = {.upkeep = upkeep}, .rate = 0.5};
}

TEST(Upkeep, SlowChangeIsFollowed) {
  for (const Shot& shot : matte(slowStain(true))) ASSERT_LT(shot.cover(), 0.001);
}

TEST(Upkeep, SwitchedOffItLearnsNothing) {
  EXPECT_GT(matte(slowStain(false)).back().meanAlpha(kCorner), 0.5);
  const Footage ghost{.picture = [](int) { return room(); },
                      .frames = 40,
                      .plate = withParcel(),
                      .options = {.agents = kUntrained, .upkeep = false},
                      .rate = 5};
  EXPECT_GT(matte(ghost).back().meanAlpha(kCorner), 0.9);
}

TEST(Upkeep, SomeoneWhoStandsStillStays) {
  EXPECT_GT(matte({.picture = [](int) { return person().over(room()); }, .frames = 400, .rate = 1})
                .back()
                .iou(person()),
            0.97);
}

TEST(Upkeep, AStillObjectIsAbsorbedAfterTheSameTimeAtAnyFrameRate) {
  for (const double rate : {5.0, 60.0}) {
    const std::vector<Shot> shots = matte({.picture = [](int) { return withParcel(); },
                                           .frames = static_cast<int>(5 * rate),
                                           .options = {.absorbAfter = 3},
                                           .rate = rate});
    EXPECT_NEAR(firstFrame(shots, cornerIsClear) / rate, 3.5, 0.5);
    EXPECT_EQ(shots.back().cover(), 0);
  }
}

TEST(Upkeep, NeitherPassersByNorChangingLightPutOffAbsorbing) {
  const auto picture = [](int frame) {
    Drawing drawing = withParcel();
    if (frame % 12 >= 9) drawing.fill({0, 0, 60, 100}, {40, 40, 160});
    return drawing.exposed(0.75F + 0.25F * std::cos(static_cast<float>(frame) / 3));
  };
  const std::vector<Shot> shots =
      matte({.picture = picture, .frames = 44, .options = {.absorbAfter = 18}, .rate = 2});
  EXPECT_GT(shots[30].meanAlpha(kCorner), 0.9);
  EXPECT_TRUE(cornerIsClear(shots[43]));
}

TEST(Upkeep, AGhostHealsWithinSecondsAtAnyFrameRate) {
  for (const double rate : {5.0, 60.0}) {
    const auto picture = [](int) { return person().over(room()); };
    const std::vector<Shot> shots = matte({.picture = picture,
                                           .frames = static_cast<int>(3 * rate),
                                           .plate = withParcel(),
                                           .rate = rate});
    EXPECT_LT(firstFrame(shots, cornerIsClear) / rate, 2.2);
    EXPECT_GT(shots.back().iou(person()), 0.97);
  }
}

TEST(Upkeep, AGapKeepsWhatWasLearned) {
  Footage footage{
      .picture = [](int) { return room(); }, .frames = 20, .plate = withParcel(), .rate = 5};
  footage.beforeFrame = [](Stream& stream, int frame) {
    if (frame == 18) stream.drain();
  };
  EXPECT_EQ(matte(footage)[18].cover(), 0);
}

TEST(SceneChange, InfraredIsRecovered) {
  const auto picture = [](int frame) {
    return walker(frame).over(room()).lit([frame](const Rgb& colour, int /*x*/, int /*y*/) {
      const float grey =
          255 * std::pow((0.6F * colour[0] + 0.3F * colour[1] + 0.1F * colour[2]) / 255, 0.7F);
      return frame < 5 ? colour : Rgb{grey, grey, grey};
    });
  };
  const Shot shot = matte({.picture = picture, .frames = 20})[19];
  EXPECT_FALSE(shot.summary.plate.learned);
  EXPECT_GT(shot.iou(walker(19)), 0.7);
}

TEST(SceneChange, BehindALensCapTheMatteIsTransparentAndThenTheOriginalIsTakenUp) {
  const auto picture = [](int frame) {
    return walker(frame).over(room()).exposed(frame >= 5 && frame < 80 ? 0 : 1);
  };
  const std::vector<Shot> shots = matte({.picture = picture, .frames = 82});
  for (int frame = 5; frame < 80; ++frame) EXPECT_EQ(shots[frame].cover(), 0);
  EXPECT_FALSE(shots[80].summary.plate.learned);
  EXPECT_GT(shots[80].iou(walker(80)), 0.95);
  EXPECT_EQ(firstFrame(shots, [](const Shot& shot) { return shot.summary.plate.rejected; }), 82);
}

TEST(SceneChange, RelearningSparesTheLastKnownSubject) {
  const Drawing other = scene::room(kWidth, kHeight, 2);
  const auto picture = [&](int frame) {
    return frame < 60 ? person().over(frame < 10 ? room() : other) : other;
  };
  const std::vector<Shot> shots = matte({.picture = picture, .frames = 110});
  EXPECT_TRUE(shots[59].summary.plate.learned);
  EXPECT_GT(shots[59].iou(person()), 0.8);
  for (int frame = 62; frame < 110; ++frame) EXPECT_LT(shots[frame].cover(), 0.01) << frame;
}

TEST(NoPlate, ItIsLearnedThoughSomeoneIsThereFromTheFirstFrame) {
  const auto at = [](int frame) {
    return person({.centre = 0.25F + 0.5F * std::min(static_cast<float>(frame) / 30, 1.0F)});
  };
  const std::vector<Shot> shots =
      matte({.picture = [&](int frame) { return at(frame).over(room()); },
             .frames = 100,
             .plate = std::nullopt});
  EXPECT_EQ(shots[0].summary.plate.state, PlateState::relearning);
  EXPECT_EQ(shots[0].cover(), 0);
  EXPECT_EQ(shots[99].summary.plate.state, PlateState::fits);
  EXPECT_GT(shots[99].iou(at(99)), 0.95);
}

TEST(Upkeep, ADarkGhostWithItsShadowHealsOnABareWall) {
  const Drawing wall = Drawing(room()).fill({40, 0, 200, 150}, {200, 200, 200});
  const Drawing figure = Drawing(kWidth, kHeight).fill({100, 30, 140, 120}, {15, 15, 15});
  const Drawing shadow = Drawing(kWidth, kHeight).fill({92, 22, 148, 128}, {}, 0.15F).blurred(3, 3);
  const Footage footage{.picture = [&](int) { return Drawing(wall); },
                        .frames = 30,
                        .plate = figure.over(shadow.over(wall)),
                        .options = {.agents = kUntrained},
                        .rate = 10};
  const std::vector<Shot> shots = matte(footage);
  EXPECT_GT(shots[0].cover(), 0.09);
  EXPECT_LT(shots[29].cover(), 0.002);
}

TEST(Upkeep, ColouredLightOnTheWallIsTakenInButNotThePersonItTouches) {
  const auto lamp = [](const Rgb& colour, int x, int y) {
    const float glow = x > 125 && x < 200 && y > 30 && y < 110 ? 0.35F : 0;
    return Rgb{colour[0] * (1 + glow), colour[1] * (1 - glow), colour[2] * (1 + glow)};
  };
  const Drawing picture = person().over(room().lit(lamp));
  const Shot shot =
      matte({.picture = [&](int) { return Drawing(picture); }, .frames = 70, .rate = 5}).back();
  EXPECT_LT(shot.meanAlpha({165, 30, 200, 110}), 0.01);
  EXPECT_GT(shot.iou(person()), 0.93);
}

TEST(Upkeep, LightThatComesAndGoesWithSomeoneWhoMovesIsNotTakenIn) {
  const Drawing glowing = room().lit([](const Rgb& colour, int x, int y) {
    const float glow = x > 125 && x < 200 && y > 30 && y < 110 ? 0.35F : 0;
    return Rgb{colour[0] * (1 + glow), colour[1] * (1 - glow), colour[2] * (1 + glow)};
  });
  const auto picture = [&](int t) {
    const float sway = 0.04F * std::sin(0.8F * static_cast<float>(t));
    return t % 50 < 40 ? person({.centre = 0.42F + sway}).over(glowing) : room();
  };
  const std::vector<Shot> shots = matte({.picture = picture, .frames = 92, .rate = 10});
  for (const int frame : {41, 91}) EXPECT_LT(shots[frame].cover(), 0.02) << frame;
}

TEST(Upkeep, AGreyAnimalThatRestsOnAGreyFloorStays) {
  const Drawing floor = Drawing(kWidth, kHeight)
                            .fill({0, 0, kWidth, kHeight}, {70, 70, 70})
                            .stroke({100, 80}, {140, 80}, 72, {197, 197, 197}, 0.06F);
  const auto animal = [](int frame) {
    const float x = 70 + 4.0F * static_cast<float>(std::min(frame, 15));
    return Drawing(kWidth, kHeight).stroke({x, 75}, {x + 12, 82}, 7, {150, 150, 150});
  };
  const Footage footage{.picture = [&](int t) { return animal(t).over(floor); },
                        .frames = 75,
                        .plate = floor,
                        .rate = 5};
  EXPECT_GT(matte(footage).back().iou(animal(74)), 0.7);
}

TEST(SceneChange, NoFloodComesLongAfterALampIsSwitched) {
  const Drawing lamplit = room().lit([](const Rgb& colour, int x, int y) {
    const float distance =
        std::hypot(static_cast<float>(x) / kWidth - 0.2F, static_cast<float>(y) / kHeight - 0.2F);
    const float light = 0.35F + 0.75F * std::exp(-distance * distance / 0.15F);
    return Rgb{1.1F * light * colour[0], 0.95F * light * colour[1], 0.7F * light * colour[2]};
  });
  const std::vector<Shot> shots =
      matte({.picture = [&](int t) { return t < 10 ? room() : lamplit; },
             .frames = 130,
             .options = {.view = View::plate},
             .rate = 5});
  for (int frame = 30; frame < 130; ++frame) {
    double error = 0;
    for (int i = 0; i < kWidth * kHeight; ++i) {
      error += std::abs(static_cast<float>(byteAt(shots[frame].output, i % kWidth, i / kWidth, 1)) -
                        lamplit.at(i % kWidth, i / kWidth).colour[1]);
    }
    ASSERT_LT(error / (kWidth * kHeight), 2) << frame;
    ASSERT_LT(shots[frame].summary.cover, 0.02) << frame;
  }
}

TEST(NoPlate, CarsOfTheFirstFrameLeaveNoGhostsOnABusyRoad) {
  // A car passes every place twice a second.
  const auto cars = [](int frame) {
    Drawing drawing(kWidth, kHeight);
    for (int car = 0; car < 12; ++car) {
      const int left = 150 + 10 * frame - 120 * car;
      const auto shade = static_cast<float>(car * 70 % 200);
      drawing.fill({left, 125, left + 30, 145}, {240 - shade, 30, 40 + shade});
    }
    return drawing;
  };
  const std::vector<Shot> shots = matte({.picture = [&](int t) { return cars(t).over(room()); },
                                         .frames = 70,
                                         .plate = std::nullopt});
  for (int frame = 55; frame < 70; ++frame) EXPECT_GT(shots[frame].iou(cars(frame)), 0.9) << frame;
}

TEST(NoPlate, ColoursOutOfGamutAreNoSubject) {
  Picture bars({PixelFormat::i420, kWidth, kHeight});
  const MutableImage image = bars.mutableImage();
  for (int plane = 0; plane < 3; ++plane) {
    const int step = plane == 0 ? 1 : 2;
    for (int y = 0; y < kHeight / step; ++y) {
      for (int x = 0; x < kWidth / step; ++x)
        image.planes[plane][y * image.strides[plane] + x] =
            (x * step / 30 * (70 + 40 * plane)) % 256;
    }
  }
  Shot shot{bars, Picture({PixelFormat::rgba, kWidth, kHeight}), {}};
  Stream stream(image.format, shot.output.image().format, {.window = 1});
  for (int frame = 0; frame < 30; ++frame) {
    ASSERT_TRUE(stream.feed({bars.image(), shot.output.mutableImage(), frame / 2.0}));
    ASSERT_TRUE(stream.fetch(Wait::yes));
    EXPECT_EQ(shot.cover(), 0) << frame;
  }
}

TEST(WrongPlate, ItIsRejectedOnceWithinASecondAndRelearned) {
  for (const bool upkeep : {true, false}) {
    const auto picture = [](int frame) { return frame < 50 ? room() : person().over(room()); };
    const std::vector<Shot> shots = matte({.picture = picture,
                                           .frames = 55,
                                           .plate = scene::room(kWidth, kHeight, 3),
                                           .options = {.upkeep = upkeep}});
    const auto rejected = [](const Shot& shot) { return shot.summary.plate.rejected; };
    EXPECT_EQ(shots[0].summary.plate.state, PlateState::mismatch);
    EXPECT_EQ(shots[0].cover(), 0);
    EXPECT_LT(firstFrame(shots, rejected), 25);
    EXPECT_EQ(std::count_if(shots.begin(), shots.end(), rejected), 1);
    EXPECT_NEAR(shots[54].iou(person()), upkeep ? 1 : 0, 0.05);
  }
}

TEST(WrongPlate, AFadeInIsNoMismatch) {
  const auto picture = [](int frame) {
    return person().over(room()).exposed(
        std::clamp(static_cast<float>(frame - 40) / 30, 0.0F, 1.0F));
  };
  const std::vector<Shot> shots = matte({.picture = picture, .frames = 80});
  EXPECT_EQ(firstFrame(shots, [](const Shot& shot) { return shot.summary.plate.rejected; }), 80);
  EXPECT_GT(shots[79].iou(person()), 0.95);
}

TEST(Requests, ThePlateCanBeReplacedCapturedAndReadBack) {
  std::optional<Picture> saved;
  Footage footage{.picture = [](int) { return withParcel(); }, .frames = 30};
  footage.beforeFrame = [&](Stream& stream, int frame) {
    if (frame == 4) stream.capturePlate();
    if (frame == 22) saved = stream.plate();
    if (frame == 22) stream.setPlate(room().photograph().image());
    if (frame == 26) stream.setPlate(saved.value().image());
  };
  const std::vector<Shot> shots = matte(footage);
  for (int frame = 0; frame < 30; ++frame)
    EXPECT_EQ(cornerIsClear(shots[frame]), (frame >= 4 && frame < 22) || frame >= 26) << frame;
}

TEST(Requests, TheWhitePartsOfAnIgnoreMaskOfAnySizeAreNeverForeground) {
  Footage footage{.picture = [](int) { return person().over(room()); }, .options = {.grow = 2}};
  footage.beforeFrame = [](Stream& stream, int frame) {
    if (frame == 0)
      stream.setIgnoreMask(
          Drawing(60, 40).fill({0, 0, 30, 40}, {255, 255, 255}).photograph().image());
  };
  const Shot shot = matte(footage)[7];
  EXPECT_EQ(shot.meanAlpha({0, 0, kWidth / 2, kHeight}), 0);
  EXPECT_GT(shot.meanAlpha({kWidth / 2, 70, kWidth / 2 + 10, 100}), 0.97);
}

}  // namespace
}  // namespace platematte::test
