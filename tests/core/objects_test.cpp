#include <gtest/gtest.h>

#include <cmath>
#include <set>

#include "support/footage.h"

namespace platematte::test {
namespace {

std::set<std::uint64_t> idsIn(const std::vector<Shot>& shots) {
  std::set<std::uint64_t> ids;
  for (const Shot& shot : shots) {
    for (const Object& object : shot.summary.objects) ids.insert(object.id);
  }
  return ids;
}

std::vector<Shot> watch(const std::function<Drawing(int)>& picture, int frames, float noise = 2) {
  return matte({.picture = picture,
                .frames = frames,
                .options = {.preset = Preset::fast, .objects = true},
                .noise = noise,
                .rate = 10});
}

Drawing withBox(const Box& box, const Rgb& colour = {220, 30, 40}) {
  return Drawing(room()).fill(box, colour);
}

TEST(Objects, AnIdLastsWhileItsObjectMovesIsHiddenAndStops) {
  const auto picture = [](int frame) {
    const int left = 20 + 4 * std::min(frame, 30);
    return frame >= 15 && frame < 22 ? room() : withBox({left, 60, left + 20, 110});
  };
  const std::vector<Shot> shots = watch(picture, 60);
  EXPECT_EQ(idsIn(shots), std::set<std::uint64_t>{1});
  EXPECT_TRUE(shots[3].summary.objects.empty());
  EXPECT_TRUE(shots[18].summary.objects.at(0).hidden);
  EXPECT_LT(shots[28].summary.objects.at(0).stillSeconds, 0.3);
  const Object& parked = shots[59].summary.objects.at(0);
  EXPECT_NEAR(parked.x, 140, 1);
  EXPECT_NEAR(parked.height, 50, 2);
  EXPECT_NEAR(parked.area, 1000.0 / (kWidth * kHeight), 0.003);
  EXPECT_NEAR(parked.stillSeconds, 2.9, 0.3);
}

TEST(Objects, TwoThatCrossKeepTheirOwnIds) {
  const auto picture = [](int t) {
    return withBox({20 + 4 * t, 50, 44 + 4 * t, 110})
        .fill({200 - 4 * t, 65, 220 - 4 * t, 120}, {250, 230, 20});
  };
  const std::vector<Shot> shots = watch(picture, 45);
  EXPECT_EQ(idsIn(shots).size(), 2U);
  for (const int frame : {10, 44}) {
    for (const Object& object : shots[frame].summary.objects)
      EXPECT_NEAR(object.y, object.id == 1 ? 50 : 65, 2) << frame;
  }
}

TEST(Objects, RainIsNoneButASmallDistantPersonIs) {
  const auto picture = [](int frame) {
    Drawing drawing = withBox({30 + frame, 20, 34 + frame, 30}, {30, 30, 70});
    for (int drop = 0; drop < 6; ++drop) {
      const auto chance = [&](unsigned seed) {
        return scene::mottle(static_cast<float>(drop), static_cast<float>(frame), seed);
      };
      const scene::Spot at{160 + 70 * chance(1), 95 + 50 * chance(2)};
      drawing.stroke(at, {at.x + 1, at.y + 7}, 1, {250, 250, 255});
    }
    return drawing;
  };
  const std::vector<Shot> shots = watch(picture, 40);
  ASSERT_EQ(idsIn(shots).size(), 1U);
  EXPECT_NEAR(shots[39].summary.objects.at(0).x, 69, 2);
}

TEST(Objects, LightShakeNoiseAndInfraredMakeNone) {
  const auto wobble = [](int frame, unsigned seed) {
    return scene::mottle(static_cast<float>(frame), 0, seed);
  };
  const auto cloudy = [](int frame) {
    return room().lit([frame](const Rgb& colour, int x, int y) {
      const float light = 0.85F + 0.3F * scene::mottle(static_cast<float>(x + 4 * frame) / 90,
                                                       static_cast<float>(y) / 90, 3);
      return Rgb{colour[0] * light, colour[1] * light, colour[2] * light};
    });
  };
  const auto infrared = [](int frame) {
    return room().lit([frame](const Rgb& colour, int x, int /*y*/) {
      const float lamp = 1 - std::pow(static_cast<float>(x) / kWidth - 0.5F, 2.0F) * 1.5F;
      const float grey = lamp * 255 * std::pow((0.7F * colour[0] + 0.3F * colour[1]) / 255, 0.7F);
      return frame >= 15 && frame < 45 ? Rgb{grey, grey, grey} : colour;
    });
  };
  EXPECT_TRUE(
      idsIn(watch([](int t) { return room().exposed(0.4F + 0.018F * static_cast<float>(t)); }, 60))
          .empty());
  EXPECT_TRUE(idsIn(watch(cloudy, 60)).empty());
  EXPECT_TRUE(idsIn(watch(
                        [&](int t) {
                          return room().moved(4 * wobble(t, 1), 4 * wobble(t, 2),
                                              0.5F * wobble(t, 3));
                        },
                        60))
                  .empty());
  EXPECT_TRUE(idsIn(watch([](int) { return room().exposed(0.25F); }, 60, 7)).empty());
  EXPECT_TRUE(idsIn(watch(infrared, 60)).empty());
}

TEST(Objects, NothingStartsWhileThePlateIsLearnedOrUnlessAskedFor) {
  Footage footage{.picture = [](int frame) { return frame < 2 ? room() : person().over(room()); },
                  .frames = 20,
                  .plate = std::nullopt,
                  .options = {.objects = true, .minDuration = 0},
                  .rate = 10};
  const std::vector<Shot> shots = matte(footage);
  for (const Shot& shot : shots)
    EXPECT_EQ(shot.summary.objects.empty(), shot.summary.plate.state != PlateState::fits);
  EXPECT_GT(shots[5].cover(), 0.1);
  footage.options.objects = false;
  EXPECT_TRUE(idsIn(matte(footage)).empty());
}

TEST(Objects, TheOverlayDrawsTheirBoxes) {
  const auto cornerOf = [](bool objects) {
    const Options options{.view = View::overlay, .objects = objects, .minDuration = 0};
    const Drawing slanted = Drawing(room()).stroke({80, 110}, {140, 50}, 10, {220, 30, 40});
    const Shot shot = matte(
        {.picture = [&](int) { return Drawing(slanted); }, .frames = 2, .options = options})[1];
    return std::abs(byteAt(shot.output, 80, 41, 0) - byteAt(shot.input, 80, 41, 0));
  };
  EXPECT_GT(cornerOf(true), 20);
  EXPECT_EQ(cornerOf(false), 0);
}

}  // namespace
}  // namespace platematte::test
