// Soft alpha and colour at full size, against drawn truth.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "support/footage.h"

namespace platematte::test {
namespace {

// Large enough for the consensus to run at half size.
constexpr int kWide = 640;
constexpr int kHigh = 360;

const Drawing& hall() {
  static const Drawing drawing = scene::room(kWide, kHigh);
  return drawing;
}

Shot shoot(const Drawing& subject, const Options& options = {}, const Drawing& backdrop = hall()) {
  return matte({.picture = [&](int) { return subject.over(backdrop); },
                .frames = 3,
                .plate = hall(),
                .options = options})[2];
}

struct Errors {
  double alpha = 0;
  double colour = 0;
  double untouchedColour = 0;
};

/// Means over the pixels of `box` that have at least a tenth of the subject in them.
Errors errorsOf(const Shot& shot, const Drawing& truth, const Box& box) {
  Errors errors;
  double count = 0;
  for (int y = box.top; y < box.bottom; ++y) {
    for (int x = box.left; x < box.right; ++x) {
      const scene::Pixel& want = truth.at(x, y);
      if (want.alpha < 0.1F) continue;
      ++count;
      errors.alpha += std::abs(shot.alpha(x, y) - want.alpha);
      for (int c = 0; c < 3; ++c) {
        const double colour = want.colour[c] / want.alpha;
        errors.colour += std::abs(byteAt(shot.output, x, y, c) - colour) / 3;
        errors.untouchedColour += std::abs(byteAt(shot.input, x, y, c) - colour) / 3;
      }
    }
  }
  return {errors.alpha / count, errors.colour / count, errors.untouchedColour / count};
}

void expectSoft(const Drawing& truth, const Box& box, double mostError = 0.1) {
  for (const Preset preset : {Preset::balanced, Preset::best}) {
    const Errors errors = errorsOf(shoot(truth, {.preset = preset}), truth, box);
    EXPECT_LE(errors.alpha, mostError);
    EXPECT_LE(errors.colour, errors.untouchedColour / 2);
  }
}

Drawing block() { return Drawing(kWide, kHigh).fill({260, 120, 380, 300}, {190, 40, 50}); }

Drawing strands() {
  Drawing drawing = block();
  for (int i = 0; i < 12; ++i) {
    const float x = 265.5F + 10 * static_cast<float>(i);
    drawing.stroke({x, 122}, {x + 5 * static_cast<float>(i - 6), 30}, 0.5F, {190, 40, 50});
  }
  return drawing;
}

TEST(SoftEdges, AColouredVeilGetsItsOwnAlphaAndColour) {
  for (const float alpha : {0.3F, 0.5F, 0.7F}) {
    SCOPED_TRACE(alpha);
    expectSoft(
        Drawing(kWide, kHigh).fill({380, 120, 500, 300}, {220, 50, 200}, alpha).over(block()),
        {380, 120, 500, 300});
    expectSoft(Drawing(kWide, kHigh).fill({200, 80, 420, 280}, {230, 60, 30}, alpha),
               {200, 80, 420, 280});
  }
}

TEST(SoftEdges, StrandsOnePixelWideAreFollowedFarFromTheBody) {
  expectSoft(strands(), {200, 28, 440, 116}, 0.15);
}

TEST(SoftEdges, ABlurredHardMaskWouldFailOnThoseStrands) {
  const Drawing truth = strands();
  Drawing hard = truth;
  for (int i = 0; i < kWide * kHigh; ++i)
    hard.at(i % kWide, i / kWide).alpha = std::round(truth.at(i % kWide, i / kWide).alpha);
  hard = hard.blurred(1, 1);
  Shot shot = shoot(truth);
  for (int i = 0; i < kWide * kHigh; ++i) {
    shot.output.mutableImage().planes[0][4 * i + 3] =
        static_cast<std::uint8_t>(255 * hard.at(i % kWide, i / kWide).alpha);
  }
  EXPECT_GT(errorsOf(shot, truth, {200, 28, 440, 116}).alpha, 0.2);
}

TEST(SoftEdges, NoTileShowsInABroadFade) {
  Drawing fading = Drawing(kWide, kHigh).fill({140, 60, 500, 300}, {190, 40, 50});
  for (int y = 60; y < 300; ++y) {
    for (int x = 140; x < 300; ++x) {
      scene::Pixel& pixel = fading.at(x, y);
      pixel.alpha = static_cast<float>(x - 140) / 160;
      for (float& colour : pixel.colour) colour *= pixel.alpha;
    }
  }
  const Shot shot = shoot(fading);
  for (int x = 160; x < 340; x += 32) {
    EXPECT_NEAR(shot.meanAlpha({x - 3, 80, x - 1, 280}), shot.meanAlpha({x + 1, 80, x + 3, 280}),
                0.08)
        << x;
  }
}

TEST(SoftEdges, MotionBlurIsARamp) { expectSoft(block().blurred(8, 0), {250, 130, 268, 290}); }

TEST(SoftEdges, NarrowGapsStayOpen) {
  Drawing fingers(kWide, kHigh);
  for (int left = 200; left < 400; left += 23)
    fingers.fill({left, 100, left + 20, 260}, {235, 150, 110});
  EXPECT_LT(shoot(fingers).meanAlpha({289, 120, 292, 240}), 0.1);
}

TEST(SoftEdges, ALimbWhoseColourLiesBetweenTheBodysAndTheFloorsIsOpaque) {
  const Drawing limb = Drawing(kWide, kHigh)
                           .fill({220, 100, 420, 290}, {245, 245, 245})
                           .fill({305, 290, 335, kHigh}, {200, 182, 160});
  for (const Preset preset : {Preset::balanced, Preset::best})
    EXPECT_GT(shoot(limb, {.preset = preset}).meanAlpha({308, 300, 332, kHigh}), 0.97);
}

TEST(Output, SolidIsUntouchedAndClearIsFlat) {
  const Shot shot = shoot(block());
  for (int y = 0; y < kHigh; ++y) {
    for (int x = 0; x < kWide; ++x) {
      const int outside = std::max({260 - x, x - 379, 120 - y, y - 299});
      // The smoothing agent rounds a sharp corner a little.
      const bool corner = std::min(x - 260, 379 - x) < 5 && std::min(y - 120, 299 - y) < 5;
      for (int c = 0; c < 4; ++c) {
        const int got = byteAt(shot.output, x, y, c);
        ASSERT_TRUE(outside > -2 || corner || got == byteAt(shot.input, x, y, c)) << x << "," << y;
        ASSERT_TRUE(outside < 12 || got == (c == 3 ? 0 : 128)) << x << "," << y;
      }
    }
  }
  EXPECT_NEAR(byteAt(shot.output, 257, 200, 0), 190, 15)
      << "the subject's colour runs on, so that filters find no fringe";
}

TEST(Output, BackdropKeepLeavesEveryColour) {
  const Shot shot = shoot(strands(), {.backdrop = Backdrop::keep});
  const std::vector<std::uint8_t> input = bytesOf(shot.input);
  const std::vector<std::uint8_t> output = bytesOf(shot.output);
  for (std::size_t i = 0; i < input.size(); ++i) ASSERT_TRUE(i % 4 == 3 || input[i] == output[i]);
  EXPECT_GT(shot.iou(strands()), 0.97);
}

TEST(Output, TenBitAlphaHasTenBits) {
  const Picture input = block().blurred(20, 0).over(hall()).photograph(2, 1);
  Picture output({PixelFormat::a444_10, kWide, kHigh});
  Stream stream(input.image().format, output.image().format, {.window = 1});
  stream.setPlate(hall().photograph(2).image());
  ASSERT_TRUE(stream.feed({input.image(), output.mutableImage()}) && stream.fetch(Wait::yes));
  std::set<int> levels;
  const std::uint8_t* alpha = output.image().planes[3];
  for (int i = 0; i < 2 * kWide * kHigh; i += 2) levels.insert(alpha[i] + 256 * alpha[i + 1]);
  EXPECT_GT(levels.size(), 600U);
  EXPECT_EQ(*levels.rbegin(), 1023);
}

class Solidity : public testing::TestWithParam<Preset> {};
INSTANTIATE_TEST_SUITE_P(Presets, Solidity, testing::Values(Preset::balanced, Preset::best));

Shot shootBefore(const Drawing& wall, const Drawing& picture, const Options& options) {
  return matte(
      {.picture = [&](int) { return picture; }, .frames = 2, .plate = wall, .options = options})[1];
}

TEST_P(Solidity, APrintWithTheColourOfAMixStaysOpaque) {
  const Drawing wall = Drawing(kWide, kHigh).fill({0, 0, kWide, kHigh}, {230, 190, 140});
  Drawing blouse = Drawing(kWide, kHigh).fill({240, 80, 400, kHigh}, {20, 20, 50});
  for (int y = 90; y < kHigh; y += 16) blouse.fill({242, y, 398, y + 5}, {125, 105, 95});
  const Shot shot = shootBefore(wall, blouse.over(wall), {.preset = GetParam()});
  EXPECT_GT(shot.meanAlpha({272, 112, 368, 340}), 0.999);
}

TEST_P(Solidity, AShadowThatDeepensTheWallsColourIsClear) {
  const Drawing wall = Drawing(kWide, kHigh).fill({0, 0, kWide, kHigh}, {140, 196, 210});
  const Drawing figure = scene::person(kWide, kHigh);
  Drawing shadow(kWide, kHigh);
  shadow.stroke({260, 170}, {240, 340}, 50, {80, 148, 165});
  const Drawing picture = figure.over(shadow.blurred(8, 8).over(wall));
  for (const bool learned : {false, true}) {
    const Shot shot =
        shootBefore(wall, picture, {.preset = GetParam(), .agents = {.learned = learned}});
    EXPECT_LT(shot.meanAlpha({190, 120, 240, kHigh}), 0.01) << learned;
    EXPECT_GT(shot.iou(figure), learned ? 0.96 : 0.955) << learned;
  }
}

TEST(Output, KeptShadowsAreSemiTransparentBlack) {
  const Drawing shade = Drawing(kWide, kHigh).fill({370, 200, 470, 310}, {}, 0.35F).blurred(4, 4);
  const Box middle{400, 225, 450, 290};
  const Shot kept = shoot(block(), {.shadows = Shadows::keep}, shade.over(hall()));
  EXPECT_NEAR(kept.meanAlpha(middle), 0.35, 0.07);
  EXPECT_EQ(byteAt(kept.output, 425, 250, 1), 0);
  EXPECT_EQ(kept.meanAlpha({0, 0, 200, kHigh}), 0);
  EXPECT_EQ(shoot(block(), {}, shade.over(hall())).meanAlpha(middle), 0);
}

TEST(Output, ViewsAreOpaque) {
  const Shot matteView = shoot(block(), {.view = View::matte});
  EXPECT_EQ(matteView.cover(), 1);
  EXPECT_EQ(byteAt(matteView.output, 320, 200, 1), 255);
  EXPECT_EQ(byteAt(matteView.output, 20, 20, 1), 0);
  EXPECT_NEAR(byteAt(shoot(block(), {.view = View::plate}).output, 320, 200, 1),
              hall().at(320, 200).colour[1], 8);
  const Shot overlay = shoot(block(), {.view = View::overlay});
  EXPECT_GT(byteAt(overlay.output, 320, 200, 1), 100);
  EXPECT_EQ(byteAt(overlay.output, 20, 20, 1), byteAt(overlay.input, 20, 20, 1));
}

TEST(Controls, GrowShrinkFeatherAndClip) {
  const auto widthOf = [](const Shot& shot) {
    return shot.meanAlpha({0, 200, kWide, 220}) * kWide;
  };
  const Shot grown = shoot(block(), {.grow = 6.5});
  EXPECT_NEAR(widthOf(grown), 133, 0.5);
  EXPECT_NEAR(byteAt(grown.output, 255, 200, 0), 190, 15);
  EXPECT_NEAR(widthOf(shoot(block(), {.grow = -3})), 114, 0.5);

  const Shot feathered = shoot(block(), {.feather = 8});
  EXPECT_NEAR(widthOf(feathered), 120, 0.5);
  EXPECT_NEAR(feathered.alpha(255, 200), 0.125, 0.06);

  const Drawing ramp = block().blurred(10, 0);
  const Shot plain = shoot(ramp);
  const Shot clipped = shoot(ramp, {.clipBlack = 0.3, .clipWhite = 0.7});
  for (int x = 245; x < 275; ++x)
    EXPECT_NEAR(clipped.alpha(x, 200), std::clamp((plain.alpha(x, 200) - 0.3F) / 0.4F, 0.0F, 1.0F),
                0.005);
}

TEST(Steadiness, StillEdgesHoldAndMovingOnesDoNotLag) {
  const Drawing soft = block().blurred(4, 0);
  const Drawing moved = soft.moved(9, 0);
  const std::vector<Shot> shots =
      matte({.picture = [&](int frame) { return (frame < 8 ? soft : moved).over(hall()); },
             .frames = 9,
             .plate = hall(),
             .noise = 4});
  double flicker = 0;
  for (int y = 130; y < 290; ++y)
    flicker += std::abs(shots[7].alpha(260, y) - shots[6].alpha(260, y)) / 160;
  EXPECT_LT(flicker, 0.015);
  EXPECT_LT(shots[8].meanAlpha({256, 130, 263, 290}), 0.02);
  EXPECT_LT(errorsOf(shots[8], moved, {260, 130, 280, 290}).alpha, 0.06);
}

}  // namespace
}  // namespace platematte::test
