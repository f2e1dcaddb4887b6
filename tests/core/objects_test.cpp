#include <gtest/gtest.h>

#include <algorithm>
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

TEST(Objects, TwoThatMeetAndTurnBackAreToldApartByColour) {
  const auto picture = [](int t) {
    const int walked = 4 * (t < 21 ? t : 42 - t);
    return withBox({24 + walked, 50, 48 + walked, 110})
        .fill({192 - walked, 50, 216 - walked, 110}, {30, 60, 220});
  };
  const std::vector<Shot> shots = watch(picture, 40);
  ASSERT_EQ(idsIn(shots).size(), 2U);
  for (const Object& before : shots[10].summary.objects) {
    EXPECT_FALSE(before.merged);
    for (const Object& after : shots[32].summary.objects)
      EXPECT_EQ(std::abs(after.x - before.x) < 4, after.id == before.id);
  }
  ASSERT_EQ(shots[19].summary.objects.size(), 2U);
  for (const Object& object : shots[19].summary.objects) {
    EXPECT_TRUE(object.merged);
    EXPECT_NEAR(object.width, 24, 2);
  }
}

TEST(Objects, OfTooManyTheLargestWin) {
  const auto picture = [](int t) {
    Drawing drawing = room();
    for (int i = 0; i < 70; ++i) {
      const int left = 4 + i % 14 * 17;
      const int top = 3 + i / 14 * 16;
      drawing.fill({left, top, left + 7, top + 7}, {220, 20, 220});
    }
    return t < 35 ? drawing : drawing.fill({t, 100, t + 30, 150}, {30, 200, 30});
  };
  const std::vector<Shot> shots = watch(picture, 45);
  EXPECT_EQ(shots[34].summary.objects.size(), kMaxObjects);
  EXPECT_EQ(shots[44].summary.objects.size(), kMaxObjects);
  EXPECT_NEAR(shots[44].summary.objects.back().height, 50, 2);
}

TEST(Objects, SnowIsNoneButASmallPersonInItIs) {
  const auto picture = [](int frame) {
    Drawing drawing = withBox({30 + frame, 110, 35 + frame, 125}, {20, 20, 120});
    for (int flake = 0; flake < 30; ++flake) {
      const auto chance = [&](unsigned seed) {
        return 0.5F + 0.5F * scene::mottle(static_cast<float>(flake), 0, seed);
      };
      const float fallen = kHeight * chance(2) + static_cast<float>(frame) * (1.5F + 2 * chance(3));
      const scene::Spot at{kWidth * chance(1), std::fmod(fallen, float{kHeight})};
      drawing.stroke(at, {at.x, at.y + 1}, 1.5F + chance(4), {250, 250, 255});
    }
    return drawing;
  };
  const std::vector<Shot> shots = watch(picture, 50);
  ASSERT_EQ(idsIn(shots).size(), 1U);
  EXPECT_NEAR(shots[49].summary.objects.at(0).x, 79, 5);
}

TEST(Objects, AGlintIsNoneButASmallThingThatStaysIs) {
  const auto picture = [](int frame) {
    Drawing drawing = withBox({180, 130, 188, 138});
    return frame % 20 < 12 ? drawing.fill({60, 130, 67, 137}, {255, 255, 255}) : drawing;
  };
  const std::vector<Shot> shots = watch(picture, 45);
  ASSERT_EQ(idsIn(shots).size(), 1U);
  EXPECT_NEAR(shots[44].summary.objects.at(0).x, 180, 2);
}

TEST(Objects, ASwayingLeafIsNone) {
  const auto picture = [](int frame) {
    const auto sway = static_cast<int>(std::lround(6 * std::sin(0.25 * frame)));
    return withBox({100 + sway, 30, 110 + sway, 40}, {30, 140, 30});
  };
  const std::vector<Shot> shots = matte({.picture = picture,
                                         .frames = 50,
                                         .plate = picture(0),
                                         .options = {.preset = Preset::fast, .objects = true},
                                         .rate = 10});
  EXPECT_TRUE(idsIn(shots).empty());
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

const Drawing& night() {
  static const Drawing dark = room().exposed(0.25F);
  return dark;
}

/// Watches a scene that is night() when it is empty.
std::vector<Shot> watchAtNight(const std::function<Drawing(int)>& picture, int frames) {
  return matte({.picture = picture,
                .frames = frames,
                .plate = night(),
                .options = {.preset = Preset::fast, .objects = true},
                .rate = 10});
}

bool isEverMatted(const std::vector<Shot>& shots) {
  return std::ranges::any_of(shots, [](const Shot& shot) { return shot.cover() > 0.002; });
}

TEST(Objects, AMothIsNoneButSomeoneWhoRunsIs) {
  const auto moth = [](int frame) {
    const auto t = static_cast<float>(frame);
    const scene::Spot at{120 + 14 * std::sin(0.9F * t) + t, 60 + 12 * std::sin(1.3F * t)};
    return Drawing(night()).stroke(at, {at.x + 12, at.y + 5}, 5, {230, 230, 230});
  };
  const std::vector<Shot> shots = watchAtNight(moth, 45);
  EXPECT_TRUE(isEverMatted(shots));
  EXPECT_TRUE(idsIn(shots).empty());
  const auto runner = [](int t) {
    return Drawing(night()).fill({12 * t, 80, 12 * t + 10, 110}, {200, 200, 200});
  };
  EXPECT_EQ(idsIn(watchAtNight(runner, 19)).size(), 1U);
}

TEST(Objects, AWebIsNoneButSomeoneBehindItIs) {
  const auto picture = [](int frame) {
    const float sway = 5 * std::sin(0.6F * static_cast<float>(frame));
    Drawing drawing = night();
    if (frame >= 40) drawing.fill({frame - 20, 70, frame - 4, 130}, {200, 200, 200});
    return drawing.stroke({150, 0}, {190 + sway, 60}, 1.5F, {230, 230, 230})
        .stroke({240, 90}, {190 + sway, 60}, 1.5F, {230, 230, 230});
  };
  const std::vector<Shot> shots = watchAtNight(picture, 55);
  EXPECT_GT(shots[39].cover(), 0.002);
  ASSERT_EQ(idsIn(shots).size(), 1U);
  EXPECT_NEAR(shots[54].summary.objects.at(0).x, 34, 2);
}

TEST(Objects, ABeamOfLightIsNoneButSomeoneInItIs) {
  const auto lit = [](const Drawing& drawing, int frame) {
    return drawing.lit([frame](const Rgb& colour, int x, int y) {
      const float away =
          std::hypot(static_cast<float>(x - 8 * frame) / 40, static_cast<float>(y - 120) / 25);
      const float light = 1 + 3 * std::exp(-std::pow(away, 4.0F));
      return Rgb{colour[0] * light, colour[1] * light, colour[2] * light};
    });
  };
  const std::vector<Shot> shots = watchAtNight([&](int t) { return lit(night(), t); }, 30);
  EXPECT_TRUE(isEverMatted(shots));
  EXPECT_TRUE(idsIn(shots).empty());
  const auto withTorch = [&](int t) {
    return lit(Drawing(night()).fill({8 * t - 6, 85, 8 * t + 6, 130}, {10, 10, 14}), t);
  };
  EXPECT_FALSE(idsIn(watchAtNight(withTorch, 30)).empty());
}

TEST(Objects, RowsThatAreSpoiledAtOnceAreNoneButSomeoneAboveThemIs) {
  const auto picture = [](int t) {
    Drawing drawing = t >= 20 ? withBox({3 * t - 40, 20, 3 * t - 20, 70}) : room();
    return t >= 5 && t < 45 ? drawing.fill({0, 128, kWidth, kHeight}, {200, 0, 220}) : drawing;
  };
  const std::vector<Shot> shots = watch(picture, 50);
  EXPECT_GT(shots[15].cover(), 0.1);
  ASSERT_EQ(idsIn(shots).size(), 1U);
  EXPECT_NEAR(shots[35].summary.objects.at(0).y, 20, 2);
}

TEST(Objects, OneFrameOfATimeLapseIsEnough) {
  const auto idsAt = [](double rate, double minDuration) {
    const auto picture = [](int t) { return t % 4 == 3 ? withBox({60, 60, 80, 110}) : room(); };
    return idsIn(matte({.picture = picture,
                        .frames = 12,
                        .options = {.objects = true, .minDuration = minDuration},
                        .rate = rate}))
        .size();
  };
  EXPECT_EQ(idsAt(1.0 / 60, 0.5), 3U);
  EXPECT_EQ(idsAt(1.0 / 60, 10), 3U);
  EXPECT_EQ(idsAt(1, 0.5), 0U);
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
