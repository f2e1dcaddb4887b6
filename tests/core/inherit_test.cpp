// What one stream hands to the next.
#include <gtest/gtest.h>

#include <cmath>

#include "support/footage.h"

namespace platematte::test {
namespace {

constexpr VideoFormat kFormat{PixelFormat::rgba, kWidth, kHeight};

std::unique_ptr<Stream> heirOf(std::unique_ptr<Stream> earlier, const Options& options,
                               const VideoFormat& format = kFormat) {
  auto heir = std::make_unique<Stream>(format, format, options);
  heir->inherit(*earlier);
  return heir;
}

/// A stream that has learned its plate from this many frames.
std::unique_ptr<Stream> taught(int frames, const std::function<Drawing(int)>& picture) {
  auto stream = std::make_unique<Stream>(kFormat, kFormat, Options{});
  for (int frame = 0; frame < frames; ++frame) show(*stream, picture(frame), frame);
  return stream;
}

Drawing empty(int /*frame*/) { return room(); }

TEST(Inherit, ALearnedPlateStaysLearnedAndFitsAtOnce) {
  const auto heir = heirOf(taught(30, empty), {.preset = Preset::best, .threads = 1});
  const Shot shot = show(*heir, person().over(room()), 30);
  EXPECT_EQ(shot.summary.plate.state, PlateState::fits);
  EXPECT_TRUE(shot.summary.plate.learned);
  EXPECT_GT(shot.iou(person()), 0.95);
}

TEST(Inherit, TheVarianceOfWhatNeverRestsIsKept) {
  const auto flickering = [](int frame) {
    return Drawing(room()).fill({20, 20, 70, 60}, {150, 150 + 24 * std::sin(1.9F * frame), 150});
  };
  const Options untrained{.agents = {.learned = false}};
  auto earlier = taught(80, flickering);
  Stream fresh(kFormat, kFormat, untrained);
  fresh.setPlate(earlier->plate().value().image());
  EXPECT_GT(show(fresh, flickering(82), 0).cover(), 0.02);
  EXPECT_LT(show(*heirOf(std::move(earlier), untrained), flickering(82), 0).cover(), 0.002);
}

TEST(Inherit, ThePlateOutlastsAChangeInTheDark) {
  const auto heir = heirOf(
      taught(130, [](int frame) { return room().exposed(frame < 70 ? 1 : 0); }), {.window = 3});
  show(*heir, room().exposed(0), 130);
  EXPECT_GT(show(*heir, person().over(room()), 131).iou(person()), 0.95);
}

TEST(Inherit, TheFramesMayChangeTheirSize) {
  const auto doubled = [](const Drawing& drawing) {
    return drawing.warped(2 * kWidth, 2 * kHeight, [](scene::Spot at) {
      return scene::Spot{at.x / 2, at.y / 2};
    });
  };
  const auto heir = heirOf(taught(30, empty), {}, {PixelFormat::rgba, 2 * kWidth, 2 * kHeight});
  EXPECT_GT(show(*heir, doubled(person().over(room())), 30).iou(doubled(person())), 0.9);
}

TEST(Inherit, ItIsRefusedAfterTheFirstFrameAndAStreamWithNoFramesGivesNothing) {
  Stream unused(kFormat, kFormat, {});
  Stream stream(kFormat, kFormat, {});
  stream.setPlate(room().photograph().image());
  stream.inherit(unused);
  EXPECT_GT(show(stream, person().over(room()), 0).iou(person()), 0.95);
  EXPECT_THROW(stream.inherit(unused), Error);
}

}  // namespace
}  // namespace platematte::test
