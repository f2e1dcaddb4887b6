// A camera that turns, tilts and zooms, and the map that it looks at.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "map/scene_map.h"
#include "platematte/option_set.h"
#include "support/footage.h"

namespace platematte::test {
namespace {

constexpr VideoFormat kFormat{PixelFormat::rgba, kWidth, kHeight};
constexpr int kAround = 1440;
constexpr float kDegree = std::numbers::pi_v<float> / 180;
/// Pixels in a radian, and the camera's focal length. It sees 55 degrees.
constexpr float kRadius = kAround / (360 * kDegree);

/// A round room, in longitude and latitude.
const Drawing& world() {
  static const Drawing drawing = scene::room(kAround, 216, 4);
  return drawing;
}

struct Aim {
  float degrees = 0;
  float tilt = 0;
  float zoom = 1;
};

Drawing view(const Aim& aim) {
  return world().warped(kWidth, kHeight, [&](scene::Spot at) {
    const float right = at.x - kWidth / 2.0F;
    const float below = at.y - kHeight / 2.0F;
    const float tilt = aim.tilt * kDegree;
    const float down = below * std::cos(tilt) + aim.zoom * kRadius * std::sin(tilt);
    const float ahead = aim.zoom * kRadius * std::cos(tilt) - below * std::sin(tilt);
    const float longitude = aim.degrees * kDegree + std::atan2(right, ahead);
    return scene::Spot{std::fmod(kRadius * longitude + 2.5F * kAround, float{kAround}),
                       108 + kRadius * std::atan2(down, std::hypot(right, ahead))};
  });
}

OptionSet withPanorama() {
  const std::string scale = std::to_string(kWidth / kRadius);
  OptionSet options;
  options.setPanorama(world().photograph().image(), "version=1,radius=" + std::to_string(kRadius) +
                                                        ",x=720,y=108,view0=" + scale +
                                                        ",view1=0,view2=0,view3=0,view4=" + scale +
                                                        ",view5=0,view6=0,view7=0,view8=1");
  return options;
}

/// Shows the frames from `first` to before `end`, each of which must fit. Returns the worst IoU.
float follow(Stream& stream, int first, int end, const std::function<Aim(float)>& aim) {
  float worst = 1;
  for (int frame = first; frame < end; ++frame) {
    const Shot shot = show(stream, walker(frame).over(view(aim(static_cast<float>(frame)))), frame);
    EXPECT_EQ(shot.summary.plate.state, PlateState::fits) << frame;
    worst = std::min(worst, shot.iou(walker(frame)));
  }
  return worst;
}

/// A stream that has been shown the empty room from 0 to 120 degrees, in frames 0 to 39.
std::unique_ptr<Stream> swept() {
  auto stream = std::make_unique<Stream>(kFormat, kFormat, Options{});
  stream->setPlate(view({}).photograph(2).image());
  for (int frame = 0; frame < 40; ++frame)
    EXPECT_LT(show(*stream, view({3.0F * frame}), frame).cover(), 0.005) << frame;
  return stream;
}

TEST(Map, APanThatFollowsSomeoneOffThePlateFits) {
  Stream stream(kFormat, kFormat, {});
  stream.setPlate(view({}).photograph(2).image());
  EXPECT_GT(follow(stream, 0, 70, [](float t) { return Aim{t, 2 * std::sin(t / 9)}; }), 0.88);
  const Shot last = show(stream, view({70, 2}), 70);
  EXPECT_FALSE(last.summary.plate.learned);
  EXPECT_NEAR(last.summary.plate.shiftX, -70 * kDegree * kRadius, 6);
}

TEST(Map, ACameraInTheHandThatOnlyWandersKeepsItsPlateAndHealsGhosts) {
  const Footage footage{.picture = [](int t) { return view({2.5F + 0.4F * std::sin(t / 4.0F)}); },
                        .frames = 60,
                        .plate = view({}).fill({60, 100, 100, 130}, {240, 200, 20}),
                        .options = {.agents = {.learned = false}}};
  const std::vector<Shot> shots = matte(footage);
  EXPECT_GT(shots[0].cover(), 0.02);
  EXPECT_LT(shots.back().cover(), 0.003);
}

TEST(Map, AZoomIsFollowed) {
  Stream stream(kFormat, kFormat, {});
  stream.setPlate(view({}).photograph(2).image());
  EXPECT_GT(follow(stream, 0, 50, [](float t) { return Aim{0.2F * t, 0, 1 + t / 100}; }), 0.88);
}

TEST(Map, AFullTurnClosesWithoutASeam) {
  Stream stream(kFormat, kFormat, {});
  stream.setPlate(view({}).photograph(2).image());
  for (int frame = 0; frame < 100; ++frame)
    ASSERT_LT(show(stream, view({3.0F * frame}), frame).cover(), 0.005) << frame;
  const auto onAndBack = [](float t) { return Aim{405 - 3 * std::abs(t - 135)}; };
  EXPECT_GT(follow(stream, 100, 170, onAndBack), 0.88);
}

TEST(Map, APanoramaOfAFullTurnHasNoEnds) {
  Stream stream(withPanorama(), kFormat, kFormat);
  EXPECT_GT(follow(stream, 0, 130, [](float t) { return Aim{-4.5F * t}; }), 0.9);
}

TEST(Map, TheCameraIsFoundAnywhereInAPanorama) {
  Stream stream(withPanorama(), kFormat, kFormat);
  EXPECT_GT(follow(stream, 0, 6, [](float t) { return Aim{t < 3 ? 100.0F : -130.0F, 2}; }), 0.9);
}

TEST(Map, TheCameraIsFoundAgainAfterAWhip) {
  const auto stream = swept();
  for (int frame = 40; frame < 43; ++frame)
    show(*stream, view({120 - 25.0F * (frame - 39)}).blurred(25, 0), frame);
  show(*stream, walker(43).over(view({20})), 43);
  EXPECT_GT(follow(*stream, 44, 50, [](float) { return Aim{20}; }), 0.88);
}

TEST(Map, ItOutlastsARestOfTheCamera) {
  const auto stream = swept();
  const auto aim = [](float t) { return Aim{117 - 1.5F * std::max(t - 85, 0.0F)}; };
  EXPECT_GT(follow(*stream, 40, 110, aim), 0.88);
  EXPECT_GT(follow(*stream, 110, 113, [](float) { return Aim{10}; }), 0.88);
}

TEST(Map, ANewStreamInheritsIt) {
  Stream heir(kFormat, kFormat, {.preset = Preset::fast});
  heir.inherit(*swept());
  EXPECT_GT(follow(heir, 40, 46, [](float t) { return Aim{t < 43 ? 117.0F : 30.0F}; }), 0.88);
}

TEST(Map, ThreadsDoNotChangeTheBytes) {
  Footage footage{.picture = [](int t) { return walker(t).over(view({2.0F * t})); },
                  .frames = 20,
                  .plate = view({})};
  const Picture many = matte(footage).back().output;
  footage.options.threads = 1;
  EXPECT_TRUE(bytesOf(matte(footage).back().output) == bytesOf(many));
}

TEST(Map, PastItsBoundItForgetsWhatWasSeenLongestAgo) {
  constexpr int kMostTiles = 150;
  PlanePool pool(true);
  const Plane clear = Plane(pool, {kWidth, kHeight}).filled(1);
  const Colour grey{clear.filled(128), clear.filled(0), clear.filled(0)};
  SceneMap map(kRadius, std::int64_t{kMostTiles} * SceneMap::kTile * SceneMap::kTile);
  const auto pose = [&](float degrees) {
    return Pose::ahead(clear.size(), kRadius).facing({degrees * kDegree, 0});
  };
  for (const float degrees : {0, 70, 0, 140, 0, 210, 0, 280}) {
    map.learn(pose(degrees), grey, clear, 0);
    EXPECT_LE(std::ssize(map.tiles()), kMostTiles);
  }
  const auto knows = [&](float degrees) { return map.read(pose(degrees), clear).known(120, 80); };
  EXPECT_EQ(knows(0), 1);
  EXPECT_EQ(knows(70), 0);
  EXPECT_EQ(knows(280), 1);
}

TEST(Map, AGeometryThatMakesNoSenseIsRefusedByName) {
  const std::string flat =
      "version=1,radius=9,x=0,y=0,view0=1,view1=0,view2=0,view3=0,view4=0,view5=0,view6=0,view7=0";
  for (const auto& [geometry, cause] :
       std::map<std::string, std::string>{{"a picture", "NAME=NUMBER"},
                                          {"version=2", "version 2"},
                                          {"version=1,radius=1e30", "radius"},
                                          {flat, "view8"},
                                          {flat + ",view8=1", "no camera"}}) {
    const auto set = [&text = geometry] {
      OptionSet().setPanorama(room().photograph().image(), text);
    };
    EXPECT_THAT(set, testing::ThrowsMessage<Error>(testing::HasSubstr(cause)));
  }
}

}  // namespace
}  // namespace platematte::test
