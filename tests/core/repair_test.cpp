// Plates that do not quite match their footage.
#include <gtest/gtest.h>

#include <cmath>

#include "support/footage.h"
#include "support/statistics.h"

namespace platematte::test {
namespace {

using Effect = std::function<Drawing(const Drawing&, int frame)>;

Drawing asItIs(const Drawing& drawing, int /*frame*/) { return drawing; }

/// The worst frame's IoU, with `behind` changing the backdrop and `camera` the whole picture.
float worstIou(const Effect& behind, const Effect& camera, Footage footage = {.frames = 12},
               int from = 0) {
  footage.picture = [&](int frame) {
    return camera(walker(frame).over(behind(room(), frame)), frame);
  };
  const std::vector<Shot> shots = matte(footage);
  float worst = 1;
  for (int frame = from; frame < footage.frames; ++frame)
    worst = std::min(worst, shots[frame].iou(walker(frame)));
  return worst;
}

float wobble(int frame, unsigned seed) { return scene::mottle(static_cast<float>(frame), 0, seed); }

TEST(Geometry, AShiftIsMeasuredToAFractionOfAPixel) {
  for (const scene::Spot shift : {scene::Spot{0.4F, -0.3F}, scene::Spot{-11.6F, 5.25F}}) {
    const Shot shot =
        matte({.picture = [&](int) { return person().over(room().moved(shift.x, shift.y)); },
               .frames = 3})[0];
    EXPECT_NEAR(shot.summary.plate.shiftX, shift.x, 0.1);
    EXPECT_NEAR(shot.summary.plate.shiftY, shift.y, 0.1);
    EXPECT_GT(shot.iou(person()), 0.95);
  }
}

TEST(Geometry, ShakeRotationAndZoomAreFollowed) {
  const Effect shaking = [](const Drawing& room, int t) {
    return room.moved(4 * wobble(t, 1), 4 * wobble(t, 2), wobble(t, 3), 1 + 0.015F * wobble(t, 4));
  };
  EXPECT_GT(worstIou(shaking, asItIs), 0.95);
}

TEST(Geometry, ParallaxIsCorrectedLocally) {
  const Drawing bent = room().warped(kWidth, kHeight, [](scene::Spot at) {
    return scene::Spot{at.x - 4 - 2 * std::sin(at.x / 35), at.y - 1.5F * std::cos(at.x / 45)};
  });
  const Shot shot = matte({.picture = [&](int) { return Drawing(bent); },
                           .options = {.view = View::plate, .upkeep = false}})[7];
  const Drawing shifted = room().moved(4, 0);
  double error = 0;
  double uncorrected = 0;
  for (int y = 8; y < kHeight - 8; ++y) {
    for (int x = 16; x < kWidth - 16; ++x) {
      const float green = bent.at(x, y).colour[1];
      error += squared(static_cast<float>(byteAt(shot.output, x, y, 1)) - green);
      uncorrected += squared(shifted.at(x, y).colour[1] - green);
    }
  }
  EXPECT_LT(error / uncorrected, 0.45);
}

TEST(Geometry, ABorderThatThePlateDoesNotCoverIsNotForeground) {
  const Drawing turned = room().moved(11, 0).fill({0, 0, 11, kHeight}, {250, 240, 20});
  const std::vector<Shot> shots =
      matte({.picture = [&](int frame) { return frame > 2 ? turned : room(); }, .frames = 70});
  for (const Shot& shot : shots) EXPECT_EQ(shot.cover(), 0) << "frame " << shot.summary.tag;
  EXPECT_NEAR(shots.back().summary.plate.shiftX, 11, 0.2);
}

TEST(Geometry, ABareWallIsNotWarped) {
  const Drawing wall = Drawing(kWidth, kHeight).fill({0, 0, kWidth, kHeight}, {90, 170, 110});
  const Shot shot =
      matte({.picture = [&](int frame) { return walker(frame).over(wall); }, .plate = wall})[7];
  EXPECT_EQ(shot.summary.plate.state, PlateState::fits);
  EXPECT_EQ(shot.summary.plate.shiftX, 0);
  EXPECT_GT(shot.iou(walker(7)), 0.97);
}

TEST(Geometry, APhotoOfAnotherShapeAndAngleOfViewIsAFairPlate) {
  const Drawing photo = scene::room(480, 360);
  const Drawing video = photo.warped(320, 180, [](scene::Spot at) {
    return scene::Spot{48 + 1.25F * at.x, 55 + 1.25F * at.y};
  });
  const Drawing subject = scene::person(320, 180);
  const Shot shot = matte({.picture = [&](int) { return subject.over(video); }, .plate = photo})[0];
  EXPECT_FALSE(shot.summary.plate.learned);
  EXPECT_GT(shot.iou(subject), 0.95);
}

TEST(Geometry, AStreamThatIsSqueezedToAnotherShapeFitsItsPlate) {
  for (const int width : {180, 120, 320}) {
    const auto squeezed = [&](const Drawing& drawing) {
      return drawing.warped(width, kHeight, [&](scene::Spot at) {
        return scene::Spot{at.x * kWidth / static_cast<float>(width), at.y};
      });
    };
    const Shot shot = matte({.picture = [&](int) { return squeezed(person().over(room())); }})[0];
    EXPECT_GT(shot.iou(squeezed(person())), 0.92) << width;
  }
}

TEST(Geometry, BlackBarsThatThePlateLacksAreNoSubject) {
  for (const Box& bar : {Box{0, 0, kWidth, 21}, Box{0, 0, 30, kHeight}}) {
    const Box opposite{kWidth - bar.right, kHeight - bar.bottom, kWidth, kHeight};
    const auto barred = [&](Drawing drawing) { return drawing.fill(bar, {}).fill(opposite, {}); };
    const std::vector<Shot> shots = matte({.picture = [&](int frame) {
      const Drawing picture = person().over(room().moved(2 * wobble(frame, 1), wobble(frame, 2)));
      return frame == 3 ? picture : barred(picture);
    }});
    for (const int frame : {0, 7}) {
      EXPECT_LT(shots[frame].meanAlpha(bar) + shots[frame].meanAlpha(opposite), 0.01);
      EXPECT_GT(shots[frame].meanAlpha({110, 66, 130, 100}), 0.97);
    }
    EXPECT_GT(shots[3].iou(person()), 0.95);
  }
}

TEST(Geometry, ALetterboxedStreamFitsThePlateOfItsPicture) {
  const auto boxed = [](const Drawing& drawing) {
    return drawing.warped(kWidth, kHeight + 60, [](scene::Spot at) {
      return scene::Spot{at.x, at.y - 30};
    });
  };
  const Drawing picture = boxed(person().over(room()))
                              .fill({0, 0, kWidth, 30}, {})
                              .fill({0, kHeight + 30, kWidth, kHeight + 60}, {});
  const Shot shot = matte({.picture = [&](int) { return Drawing(picture); }})[7];
  EXPECT_FALSE(shot.summary.plate.learned);
  EXPECT_NEAR(shot.cover() * (kHeight + 60) / kHeight,
              matte({.picture = [](int) { return person().over(room()); }})[7].cover(), 0.005);
}

/// Hard edges everywhere, which show any fault of focus or exposure.
Drawing tiled() {
  return room().lit([](const Rgb& colour, int x, int y) {
    const float gain = (x / 7 + y / 9) % 3 == 0 ? 0.3F : 1.3F;
    return Rgb{colour[0] * gain, colour[1] * gain, colour[2] * gain};
  });
}

TEST(Focus, ABackdropThatGoesSoftAndComesBackIsNoSubject) {
  const Effect racking = [](const Drawing& /*room*/, int t) {
    const int radius = std::clamp(std::min(t - 2, 17 - t) / 2, 0, 2);
    return tiled().blurred(radius, radius).blurred(radius, radius);
  };
  EXPECT_GT(worstIou(racking, asItIs, {.frames = 20, .plate = tiled()}), 0.93);
}

TEST(Light, WhatIsBurntOutInThePlateIsTakenFromTheFrames) {
  const Drawing sunny = room().exposed(0.8F).lit([](const Rgb& colour, int x, int y) {
    const float cloud = 25 * scene::mottle(static_cast<float>(x) / 4, static_cast<float>(y) / 4, 9);
    return y < 50 ? Rgb{150 + cloud, 200 + cloud, 230 + cloud} : colour;
  });
  const Effect behind = [&](const Drawing& /*room*/, int /*t*/) { return Drawing(sunny); };
  EXPECT_GT(worstIou(behind, asItIs, {.frames = 12, .plate = sunny.exposed(1.5F)}), 0.93);
}

TEST(Light, ExposureFlickerAndClippedHighlightsAreFollowed) {
  EXPECT_GT(worstIou(asItIs, [](const Drawing& picture,
                                int t) { return picture.exposed(1 + 0.6F * wobble(t, 5)); }),
            0.94);
  EXPECT_GT(worstIou(asItIs, asItIs, {.plate = room().exposed(1.45F)}), 0.93);
  EXPECT_NEAR(matte({.picture = [](int) { return room().exposed(0.7F); }})[0].summary.plate.gain,
              0.7, 0.02);
}

TEST(Light, WhiteBalanceAndCloudsAreFollowed) {
  const Effect weather = [](const Drawing& picture, int t) {
    return picture.lit([t](const Rgb& colour, int x, int y) {
      const float cloud = 0.85F + 0.25F * std::sin(static_cast<float>(2 * x + y + 9 * t) / 100);
      return Rgb{colour[0] * cloud * 1.15F, colour[1] * cloud, colour[2] * cloud * 0.8F};
    });
  };
  EXPECT_GT(worstIou(asItIs, weather), 0.95);
}

TEST(Light, ItHoldsWhenTheSubjectFillsMostOfThePicture) {
  const Drawing subject =
      Drawing(kWidth, kHeight).stroke({120, 40}, {120, 200}, 85, {190, 90, 70}, 0.3F);
  const Shot shot = matte({.picture = [&](int) { return subject.over(room()).exposed(0.75F); }})[0];
  EXPECT_GT(shot.cover(), 0.6);
  EXPECT_GT(shot.iou(subject), 0.97);
}

TEST(Noise, NightGrainAndBlocksNeedNoSetting) {
  const Effect night = [](const Drawing& picture, int t) {
    return picture.exposed(0.35F).lit([t](const Rgb& colour, int x, int y) {
      const float block = 3 * scene::mottle(std::floor(static_cast<float>(x) / 8),
                                            std::floor(static_cast<float>(y) / 8), t);
      return Rgb{colour[0] + block, colour[1] + block, colour[2] + block};
    });
  };
  EXPECT_GT(worstIou(asItIs, night, {.frames = 12, .plate = room().exposed(0.35F), .noise = 6}, 4),
            0.85);
}

TEST(MovingBackdrop, LeavesAndAFlagAreLearned) {
  const Effect wind = [](const Drawing& room, int t) {
    const auto phase = static_cast<float>(t);
    Drawing picture = room;
    for (int leaf = 0; leaf < 60; ++leaf) {
      const auto number = static_cast<float>(leaf);
      const scene::Spot at{
          210 + 24 * scene::mottle(number, 0, 1) + 2.5F * std::sin(0.9F * phase + number),
          50 + 40 * scene::mottle(number, 0, 2)};
      picture.stroke(at, {at.x + 3, at.y + 2}, 2, {40, 100 + 40 * scene::mottle(number, 0, 3), 30});
    }
    return picture.stroke({4, 14}, {30, 14 + 5 * std::sin(0.7F * phase)}, 5, {240, 220, 30});
  };
  EXPECT_GT(worstIou(wind, asItIs, {.frames = 60, .plate = wind(room(), 1000)}, 50), 0.95);
}

TEST(MovingBackdrop, LeavesBesideTheSubjectAreNotTakenForHair) {
  const auto hedge = [](int t) {
    Drawing picture = room();
    for (int leaf = 0; leaf < 250; ++leaf) {
      const auto number = static_cast<float>(leaf);
      const scene::Spot at{
          150 + 40 * scene::mottle(number, 0, 1) + (t == 53 ? 6.0F : 1.5F) * wobble(t, leaf),
          70 + 60 * scene::mottle(number, 0, 2)};
      picture.stroke(at, {at.x + 2, at.y + 1}, 0.6F, {170, 50, 50});
    }
    return picture;
  };
  const Shot shot =
      matte({.picture = [&](int t) { return t < 50 ? hedge(t) : person().over(hedge(t)); },
             .frames = 54,
             .plate = hedge(1000)})[53];
  EXPECT_LT(shot.meanAlpha({145, 30, 175, 70}), 0.025);
}

Drawing shadowed(const Drawing& room, const Drawing& shape, float depth) {
  return room.lit([&](const Rgb& colour, int x, int y) {
    const float light = 1 - depth * shape.at(x, y).alpha;
    return Rgb{colour[0] * light, colour[1] * light, colour[2] * light};
  });
}

TEST(Shadows, ACastShadowIsNotTheSubject) {
  EXPECT_GT(
      worstIou([](const Drawing& room,
                  int t) { return shadowed(room, walker(t).moved(35, 8).blurred(3, 3), 0.4F); },
               asItIs),
      0.95);
}

TEST(Shadows, OneThatTheSkyLightsIsClearButDenimIsNot) {
  const Drawing pavement = room().lit([](const Rgb& /*colour*/, int x, int y) {
    const float grey = 170 + 6 * scene::mottle(static_cast<float>(x), static_cast<float>(y), 1);
    return Rgb{grey, grey, grey};
  });
  const Box patch{60, 70, 180, 82};
  const auto alphaOf = [&](const Drawing& picture) {
    return matte({.picture = [&](int) { return picture; }, .plate = pavement})[7].meanAlpha(patch);
  };
  const Drawing shaded = pavement.lit([&](const Rgb& colour, int x, int y) {
    const bool in = x >= patch.left && x < patch.right && y >= patch.top && y < patch.bottom;
    return in ? Rgb{colour[0] * 0.38F, colour[1] * 0.5F, colour[2] * 0.68F} : colour;
  });
  EXPECT_LT(alphaOf(shaded), 0.08);
  EXPECT_GT(alphaOf(Drawing(pavement).fill(patch, {56, 90, 135})), 0.95);
}

TEST(Shadows, AReflectionInTheFloorIsNotTheSubject) {
  const Drawing subject = person({.height = 0.7F}).warped(kWidth, kHeight, [](scene::Spot at) {
    return scene::Spot{at.x, at.y < 125 ? at.y + 35 : -1};
  });
  const Drawing mirrored = subject
                               .warped(kWidth, kHeight,
                                       [](scene::Spot at) {
                                         return scene::Spot{at.x, at.y > 125 ? 250 - at.y : -1};
                                       })
                               .blurred(2, 2);
  const Drawing floor = room().lit([&](const Rgb& colour, int x, int y) {
    const scene::Pixel& image = mirrored.at(x, y);
    Rgb mixed{};
    for (int c = 0; c < 3; ++c)
      mixed[c] = colour[c] * (1 - 0.2F * image.alpha) + 0.2F * image.colour[c];
    return mixed;
  });
  const Shot shot = matte({.picture = [&](int) { return subject.over(floor); }})[7];
  EXPECT_LT(shot.meanAlpha({90, 132, 150, kHeight}), 0.05);
  EXPECT_GT(shot.iou(subject), 0.9);
}

TEST(Camouflage, ClothesOfAShadowsOrTheWallsColourAreWholeAndTheGapUnderAnArmIsOpen) {
  for (const Rgb& shirt : {Rgb{100, 116, 113}, Rgb{150, 175, 170}}) {
    const auto at = [&](int frame) {
      return person({.centre = 0.5F + 0.005F * static_cast<float>(11 - frame), .shirt = shirt});
    };
    const Shot shot =
        matte({.picture = [&](int frame) { return at(frame).over(room()); }, .frames = 12})[11];
    EXPECT_GT(shot.meanAlpha({110, 66, 130, 100}), 0.97);
    EXPECT_LT(shot.meanAlpha({138, 92, 142, 100}), 0.15);
    EXPECT_GT(shot.iou(at(11)), 0.88);
  }
}

TEST(SmallSubject, TenByThirtyPixelsAreFoundIn1080p) {
  const Drawing hall = scene::room(1920, 1080);
  const auto at = [](int frame) { return Box{901 + 2 * frame, 702, 911 + 2 * frame, 732}; };
  const Shot shot = matte({.picture =
                               [&](int frame) {
                                 return Drawing(hall).fill(at(frame), {60, 50, 90});
                               },
                           .frames = 4,
                           .plate = hall})[3];
  EXPECT_GT(shot.iou(Drawing(1920, 1080).fill(at(3), {})), 0.75);
}

}  // namespace
}  // namespace platematte::test
