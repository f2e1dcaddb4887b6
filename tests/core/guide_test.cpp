// The input's alpha as an agent.
#include <gmock/gmock.h>

#include "support/footage.h"

namespace platematte::test {
namespace {

// Large enough for the consensus to run at half size.
constexpr int kWide = 520;
constexpr int kHigh = 292;

constexpr float kNothing = 128.0F / 255;
constexpr Rgb kWall{200, 200, 195};
constexpr Rgb kRed{190, 40, 50};
const Options kGuided{.inputAlpha = InputAlpha::guide};

/// A room with a bare wall in its middle.
const Drawing& hall() {
  static const Drawing drawing = scene::room(kWide, kHigh).fill({130, 0, 390, kHigh}, kWall);
  return drawing;
}

/// A guide that is `inside` where a drawing is opaque, and `outside` where it is clear.
Drawing guideOf(Drawing drawing, float inside, float outside) {
  for (int y = 0; y < drawing.height(); ++y) {
    for (int x = 0; x < drawing.width(); ++x) {
      float& alpha = drawing.at(x, y).alpha;
      alpha = std::lerp(outside, inside, std::clamp(alpha, 0.0F, 1.0F));
    }
  }
  return drawing;
}

Drawing coreOf(const Drawing& drawing) { return guideOf(drawing, 1, kNothing); }
Drawing hintOf(const Drawing& drawing) { return guideOf(drawing, 254.0F / 255, 1.0F / 255); }
Drawing blank() { return {kWide, kHigh}; }
Drawing boxAt(const Box& box, const Rgb& colour = kRed) { return blank().fill(box, colour); }

Shot shoot(const Drawing& subject, const std::optional<Drawing>& guide,
           Preset preset = Preset::balanced) {
  Footage footage{.picture = [picture = subject.over(hall())](int) { return picture; },
                  .frames = 2,
                  .plate = hall()};
  if (guide) {
    footage.options = kGuided;
    footage.guide = [&](int) { return *guide; };
  }
  footage.options.preset = preset;
  return matte(footage).back();
}

TEST(Guide, ARoughCoreMakesWholeASubjectOfExactlyTheWallsColour) {
  // All that shows of it is the shading along its outline.
  const Drawing sheet =
      boxAt({190, 60, 330, kHigh}, {170, 170, 165}).fill({193, 63, 327, kHigh}, kWall);
  const Drawing stroke = blank().stroke({240, 110}, {275, 220}, 6, kRed);
  EXPECT_LT(shoot(sheet, std::nullopt).iou(sheet), 0.5);
  for (const Preset preset : {Preset::fast, Preset::balanced, Preset::best})
    EXPECT_GT(shoot(sheet, coreOf(stroke), preset).iou(sheet), 0.96);
}

TEST(Guide, AStrokeThatStraysDoesNotTakeTheWall) {
  const Drawing stroke = blank().stroke({220, 150}, {340, 150}, 6, kRed);
  const Drawing subject = boxAt({180, 80, 260, 240});
  EXPECT_GT(shoot(subject, coreOf(stroke)).iou(stroke.over(subject)), 0.96);
}

TEST(Guide, ACoreDoesNotSpreadIntoAShadow) {
  const Drawing subject = boxAt({180, 80, 260, 240});
  const Drawing shade = blank().fill({250, 100, 340, 220}, {}, 0.15F).blurred(12, 12);
  const Shot shot = shoot(subject.over(shade), coreOf(boxAt({220, 150, 266, 160})));
  EXPECT_LT(shot.meanAlpha({275, 100, 340, 220}), 0.01);
}

TEST(Guide, AHintThatIsBlurredAndEightPixelsOutCostsNextToNothing) {
  const Drawing subject = scene::person(kWide, kHigh, {.hair = true});
  const float alone = shoot(subject, std::nullopt).iou(subject);
  ASSERT_GT(alone, 0.95);
  const Drawing blurred = subject.blurred(4, 4);
  for (const scene::Spot by : {scene::Spot{8, 0}, {-5.7F, -5.7F}}) {
    const Drawing hint = hintOf(blurred.moved(by.x, by.y));
    EXPECT_GT(shoot(subject, hint).iou(subject), alone - 0.01);
  }
}

TEST(Guide, AHintChoosesBetweenSubjectsAndLeavesThemTheirOwnEdges) {
  const Drawing wanted = boxAt({160, 80, 240, 240});
  const Drawing both = boxAt({300, 80, 360, 240}, {20, 220, 30}).over(wanted);
  const Shot shot = shoot(both, hintOf(wanted.blurred(4, 4).moved(6, 0)));
  EXPECT_EQ(shot.meanAlpha({290, 70, 370, 250}), 0);
  EXPECT_GT(shot.iou(wanted), 0.99);
}

TEST(Guide, AWeakLeanDoesNotOverturnPlainEvidence) {
  const Drawing subject = boxAt({160, 80, 240, 240});
  for (const float lean : {0.42F, 0.58F})
    EXPECT_GT(shoot(subject, guideOf(blank(), 1, lean)).iou(subject), 0.99) << lean;
}

TEST(Guide, WhatIsForcedIsExactToThePixel) {
  Drawing guide = guideOf(boxAt({201, 0, 220, kHigh}), 0, kNothing);
  guide.at(171, 101).alpha = 0;
  guide.at(31, 33).alpha = 1;
  guide.fill({301, 51, 340, 90}, kRed);
  for (const Preset preset : {Preset::fast, Preset::balanced}) {
    const Shot shot = shoot(boxAt({160, 80, 260, 240}), guide, preset);
    for (int i = 0; i < kWide * kHigh; ++i) {
      const int x = i % kWide;
      const int y = i / kWide;
      const int said = byteAt(shot.input, x, y, 3);
      ASSERT_TRUE(said != 0 || shot.alpha(x, y) == 0) << x << "," << y;
      for (int c = 0; c < 4 && said == 255; ++c)
        ASSERT_EQ(byteAt(shot.output, x, y, c), byteAt(shot.input, x, y, c)) << x << "," << y;
    }
    EXPECT_GT(shot.meanAlpha({175, 90, 201, 230}), 0.98) << "garbage takes nothing beside it";
    EXPECT_GT(shot.meanAlpha({220, 90, 250, 230}), 0.98);
  }
}

TEST(Guide, ANeutralOneChangesNoByte) {
  Footage footage{.picture = [](int frame) { return walker(frame).over(room()); }, .frames = 5};
  const Shot alone = matte(footage).back();
  footage.options = kGuided;
  for (const float code : {127.0F, 128.0F}) {
    footage.guide = [&](int) { return guideOf({kWidth, kHeight}, 1, code / 255); };
    EXPECT_TRUE(bytesOf(matte(footage).back().output) == bytesOf(alone.output)) << code;
  }
}

TEST(Guide, ItsSubjectIsNotAbsorbedIntoThePlate) {
  const Drawing subject = person();
  const Drawing nothing(kWidth, kHeight);
  Footage footage{.picture = [picture = subject.over(room())](int) { return picture; },
                  .frames = 24,
                  .options = kGuided,
                  .rate = 8};
  footage.options.absorbAfter = 1;
  footage.options.view = View::plate;
  const auto greenAtTheShirt = [&](const Drawing& core) {
    footage.guide = [&](int) { return coreOf(core); };
    return byteAt(matte(footage).back().output, 120, 80, 1);
  };
  EXPECT_NEAR(greenAtTheShirt(subject), room().at(120, 80).colour[1], 8);
  EXPECT_NEAR(greenAtTheShirt(nothing), subject.at(120, 80).colour[1], 8);
}

TEST(Guide, APlateThatIsLearnedFromTheStreamLeavesOutAHintedSubject) {
  const auto subject = [](int frame) { return person({.centre = frame < 10 ? 0.3F : 0.7F}); };
  const std::vector<Shot> shots =
      matte({.picture = [&](int frame) { return subject(frame).over(room()); },
             .frames = 20,
             .plate = std::nullopt,
             .options = kGuided,
             .rate = 8,
             .guide = [&](int frame) { return hintOf(subject(frame).blurred(1, 1)); }});
  EXPECT_GT(shots[9].iou(subject(9)), 0.85);
  EXPECT_GT(shots[19].iou(subject(19)), 0.9);
}

TEST(Guide, EveryFormatWithAlphaCarriesIt) {
  for (const PixelFormat pixels :
       {PixelFormat::abgr, PixelFormat::rgba64, PixelFormat::a444_10, PixelFormat::a420}) {
    // The first row is all ones, and the rest all zeros.
    Picture input({pixels, 32, 32});
    const MutableImage image = input.mutableImage();
    const int plane = image.planes[3] != nullptr ? 3 : 0;
    for (int i = 0; i < image.strides[plane]; ++i)
      image.planes[plane][i] = pixels == PixelFormat::a444_10 && i % 2 == 1 ? 3 : 255;
    Picture output({PixelFormat::rgba, 32, 32});
    Stream stream(image.format, output.image().format, kGuided);
    ASSERT_TRUE(stream.feed({input.image(), output.mutableImage()}));
    stream.drain();
    ASSERT_TRUE(stream.fetch(Wait::yes));
    EXPECT_EQ(byteAt(output, 31, 0, 3), 255);
    EXPECT_EQ(byteAt(output, 31, 1, 3), 0);
  }
}

TEST(Guide, NeedsAlphaAndIsFixedForTheStream) {
  const VideoFormat rgba{PixelFormat::rgba, 32, 32};
  EXPECT_THAT(
      [&] {
        Stream({PixelFormat::i420, 32, 32}, rgba, kGuided);
      },
      testing::ThrowsMessage<Error>(testing::HasSubstr("has no alpha")));
  EXPECT_THROW(Stream(rgba, rgba, {}).setOptions(kGuided), Error);
}

}  // namespace
}  // namespace platematte::test
