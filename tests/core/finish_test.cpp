// Cleaning the matte, putting it over something else, and looking into the agents.
#include <gmock/gmock.h>

#include "support/footage.h"

namespace platematte::test {
namespace {

constexpr Rgb kRed{220, 30, 40};
constexpr Box kBody{60, 30, 160, 140};

Drawing body() { return Drawing(kWidth, kHeight).fill(kBody, kRed); }

Shot shoot(const Drawing& subject, const Options& options) {
  return matte(
      {.picture = [&](int) { return subject.over(room()); }, .frames = 2, .options = options})[1];
}

double shareOf(double pixels) { return pixels / (kWidth * kHeight); }

Drawing without(Drawing drawing, const Box& box) {
  for (int y = box.top; y < box.bottom; ++y) {
    for (int x = box.left; x < box.right; ++x) drawing.at(x, y) = {};
  }
  return drawing;
}

/// The largest difference between the input's colours and the output's.
int colourChange(const Shot& shot, const Box& box) {
  int most = 0;
  for (int y = box.top; y < box.bottom; ++y) {
    for (int x = box.left; x < box.right; ++x) {
      for (int c = 0; c < 3; ++c)
        most = std::max(most, std::abs(byteAt(shot.output, x, y, c) - byteAt(shot.input, x, y, c)));
    }
  }
  return most;
}

TEST(FillHoles, ClosesSmallOnesWithTheFramesColourAndLeavesLargeAndOpenOnes) {
  const Box small{70, 50, 82, 62};
  const Box large{105, 50, 145, 90};
  const Box notch{90, 128, 102, 140};
  const Drawing subject = without(without(without(body(), small), large), notch);
  ASSERT_LT(shoot(subject, {}).meanAlpha(small), 0.2);
  const Shot shot = shoot(subject, {.fillHoles = shareOf(400)});
  EXPECT_EQ(shot.meanAlpha({66, 46, 86, 66}), 1);
  EXPECT_EQ(colourChange(shot, small), 0);
  EXPECT_LT(shot.meanAlpha(large), 0.1);
  EXPECT_LT(shot.meanAlpha(notch), 0.2);
}

TEST(Despeckle, ClearsSmallSpecksAndLeavesTheRest) {
  const Box small{190, 20, 200, 30};
  const Box large{185, 80, 225, 120};
  const Drawing subject = body().fill(small, kRed).fill(large, kRed);
  const Shot plain = shoot(subject, {});
  ASSERT_GT(plain.meanAlpha(small), 0.9);
  const Shot shot = shoot(subject, {.despeckle = shareOf(400)});
  EXPECT_EQ(shot.meanAlpha({180, 10, 210, 40}), 0);
  EXPECT_EQ(shot.meanAlpha({0, 45, kWidth, kHeight}), plain.meanAlpha({0, 45, kWidth, kHeight}));
}

/// For each frame, whether a drifting hole and speck of that side are cleaned, at a limit of 20².
std::vector<bool> cleanedAt(const std::vector<int>& sides) {
  const auto picture = [&](int frame) {
    const auto square = [&](int left) {
      return Box{left + frame, 60, left + frame + sides[frame], 60 + sides[frame]};
    };
    return without(body(), square(80)).fill(square(185), kRed).over(room());
  };
  std::vector<bool> cleaned;
  for (const Shot& shot :
       matte({.picture = picture,
       .frames = static_cast<int>(sides.size()),
       .options = {.window = 1, .fillHoles = shareOf(400), .despeckle = shareOf(400)}})) {
    cleaned.push_back(shot.alpha(90, 67) > 0.5F);
    EXPECT_EQ(shot.alpha(195, 67) < 0.5F, cleaned.back());
  }
  return cleaned;
}

TEST(Cleaning, WhatHoversAtTheLimitKeepsItsVerdict) {
  EXPECT_THAT(cleanedAt({17, 22, 18, 22, 28}), testing::ElementsAre(true, true, true, true, false));
  EXPECT_THAT(cleanedAt({22, 18, 22, 18, 13}),
              testing::ElementsAre(false, false, false, false, true));
}

TEST(ClipWhite, WhatItMakesOpaqueHasTheFramesOwnColour) {
  const Drawing veiled =
      Drawing(kWidth, kHeight).fill({160, 30, 220, 140}, kRed, 0.6F).over(body());
  const Box middle{170, 45, 210, 125};
  const Shot plain = shoot(veiled, {});
  ASSERT_LT(plain.meanAlpha(middle), 0.8);
  ASSERT_GT(colourChange(plain, middle), 30);
  const Shot clipped = shoot(veiled, {.clipWhite = 0.3});
  EXPECT_EQ(clipped.meanAlpha(middle), 1);
  EXPECT_EQ(colourChange(clipped, middle), 0);
}

TEST(Over, APictureIsScaledToFillAndSoftEdgesBlend) {
  const Drawing behind = Drawing(2 * kWidth, 2 * kHeight)
                             .fill({0, 0, 2 * kWidth, 2 * kHeight}, {0, 200, 0})
                             .fill({0, 0, kWidth, 2 * kHeight}, {0, 0, 200});
  const Drawing subject = body().blurred(6, 0);
  const Shot cutout = shoot(subject, {});
  const Shot shot =
      matte({.picture = [&](int) { return subject.over(room()); },
             .frames = 2,
             .options = {.backdrop = Backdrop::keep, .over = Over::picture},
             .beforeFrame = [&](Stream& stream,
                                int) { stream.setOverPicture(behind.photograph().image()); }})[1];
  EXPECT_EQ(shot.cover(), 1);
  for (int x = 0; x < kWidth; ++x) {
    for (int c = 0; c < 3; ++c) {
      const float own = byteAt(cutout.output, x, 80, c);
      ASSERT_NEAR(byteAt(shot.output, x, 80, c),
                  std::lerp(behind.at(2 * x, 160).colour[c], own, cutout.alpha(x, 80)), 2)
          << x;
    }
  }
}

TEST(Over, TheBlurHasNeitherDetailNorASmearOfTheSubject) {
  const Shot shot = shoot(body(), {.over = Over::blur});
  const Shot empty = shoot({kWidth, kHeight}, {.over = Over::blur});
  EXPECT_EQ(shot.cover(), 1);
  EXPECT_EQ(colourChange(shot, {62, 32, 158, 138}), 0);
  for (int y = 0; y < kHeight; ++y) {
    for (const int x : {5, 50, 57, 162, 170}) {
      for (int c = 0; c < 3; ++c) {
        const int got = byteAt(shot.output, x, y, c);
        ASSERT_NEAR(got, byteAt(empty.output, x, y, c), 3) << x << "," << y;
        ASSERT_NEAR(byteAt(empty.output, x + 1, y, c), byteAt(empty.output, x, y, c), 6);
      }
    }
  }
  for (int c = 0; c < 3; ++c)
    EXPECT_NEAR(byteAt(shot.output, 20, 155, c), room().blurred(4, 4).at(20, 155).colour[c], 12);
}

TEST(Over, OnlyItMayDoWithoutAlpha) {
  const VideoFormat in{PixelFormat::rgba, 32, 32};
  const VideoFormat out{PixelFormat::i420, 32, 32};
  EXPECT_THROW(Stream(in, out, {}), Error);
  EXPECT_THROW(Stream(in, {PixelFormat::nv12, 32, 32}, {.over = Over::blur}), Error);
  Stream stream(in, out, {.over = Over::blur});
  EXPECT_THROW(stream.setOptions({}), Error);
}

TEST(AgentsView, ShowsEachProposalInItsPane) {
  // The guide marks a corner in which the others see nothing.
  const Shot shot = matte({.picture = [](int) { return body().over(room()); },
                           .frames = 2,
                           .options = {.view = View::agents, .inputAlpha = InputAlpha::guide},
                           .guide =
                               [](int) {
                                 return Drawing(kWidth, kHeight)
                                     .fill({0, 0, kWidth, kHeight}, {}, 0.5F)
                                     .fill({190, 100, 230, 150}, {});
                               }})[1];
  const auto panesAt = [&](int x, int y) {
    std::string seen;
    for (int pane = 0; pane < 4; ++pane) {
      const auto byte = [&](int c) {
        return byteAt(shot.output, (x + pane % 2 * kWidth) / 2, (y + pane / 2 * kHeight) / 2, c);
      };
      seen += byte(0) > 200 ? '1' : byte(2) > 50 ? '?' : '0';
    }
    return seen;
  };
  EXPECT_EQ(shot.cover(), 1);
  EXPECT_EQ(panesAt(110, 90), "11?1");
  EXPECT_EQ(panesAt(210, 125), "0011");
  EXPECT_EQ(panesAt(20, 125), "00?0");
}

/// Is sure that everything is backdrop.
class Denier : public Agent {
  bool propose(const AgentProposal& proposal) override {
    const FloatPlane<float>& sure = proposal.confidence;
    for (int y = 0; y < sure.height; ++y) std::fill_n(sure.data + y * sure.stride, sure.width, 1);
    return true;
  }
  void apply(std::span<const AgentFrame> /*window*/) override {}
};

TEST(Measures, CoverMotionAndDisagreementAreSharesOfThePicture) {
  const double area = shareOf(100 * 110);
  Footage footage{.picture = [](int frame) { return frame < 2 ? room() : body().over(room()); },
                  .frames = 4};
  const std::vector<Shot> shots = matte(footage);
  for (int frame = 0; frame < footage.frames; ++frame) {
    const Summary& summary = shots[frame].summary;
    EXPECT_NEAR(summary.cover, frame < 2 ? 0 : area, 0.01);
    EXPECT_NEAR(summary.motion, frame == 2 ? area : 0, 0.02);
    EXPECT_LT(summary.disagreement, 0.02);
  }
  footage.options.agents.own = {{std::make_shared<Denier>(), 1}};
  EXPECT_NEAR(matte(footage)[3].summary.disagreement, area, 0.03);
}

}  // namespace
}  // namespace platematte::test
