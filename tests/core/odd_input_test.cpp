// Odd input gives a matte, and leaves nothing behind that spoils later frames.
#include <gtest/gtest.h>

#include <cmath>

#include "support/footage.h"

namespace platematte::test {
namespace {

Drawing even(float level) {
  return Drawing(kWidth, kHeight).fill({0, 0, kWidth, kHeight}, {level, level, level});
}

Drawing noise(unsigned seed) {
  const Picture grain = even(128).photograph(200, seed);
  return even(0).lit([&](const Rgb&, int x, int y) {
    const auto level = [&](int c) { return static_cast<float>(byteAt(grain, x, y, c)); };
    return Rgb{level(0), level(1), level(2)};
  });
}

void expectRecovery(const std::vector<Shot>& shots) {
  for (const Shot& shot : shots) {
    const PlateReport& plate = shot.summary.plate;
    EXPECT_TRUE(std::isfinite(shot.summary.residual + plate.fit + plate.gain + plate.shiftX));
  }
  EXPECT_GT(shots.back().iou(person()), 0.95);
}

TEST(OddInput, AfterBlackWhiteAndNoiseTheSubjectIsFoundAgain) {
  const auto picture = [](int frame) {
    if (frame < 2 || frame >= 14) return person().over(room());
    return frame < 6 ? even(0) : frame < 10 ? even(255) : noise(frame);
  };
  expectRecovery(matte({.picture = picture, .frames = 18, .noise = 0}));
}

TEST(OddInput, ABlackWhiteOrNoisyFrameThatEqualsItsPlateIsTransparent) {
  for (const Drawing& plate : {even(0), even(255), noise(1)}) {
    for (const Preset preset : {Preset::fast, Preset::balanced, Preset::paper}) {
      const auto shots = matte({.picture = [&](int) { return plate; },
                                .frames = 3,
                                .plate = plate,
                                .options = {.preset = preset},
                                .noise = 0});
      EXPECT_EQ(shots.back().cover(), 0);
    }
  }
}

TEST(OddInput, TheWildestTuningLeavesNoNanInTheState) {
  const Options wild{.tuning = {{"lambda1", 1e-4},
                                {"eta", 100},
                                {"epsilon", 0.1},
                                {"kappa", 1000},
                                {"least-confidence", 0},
                                {"matting-steps", 3},
                                {"lambda2", 0.01},
                                {"gamma", 1},
                                {"lambda3", 0.01},
                                {"beta-x", 0},
                                {"beta-y", 0},
                                {"beta-t", 100},
                                {"rho", 1},
                                {"iterations", 40}}};
  expectRecovery(matte({.picture = [](int) { return person().over(room()); },
                        .frames = 24,
                        .options = wild,
                        .beforeFrame =
                            [](Stream& stream, int frame) {
                              if (frame == 2) stream.setOptions({});
                            }}));
}

TEST(OddInput, TimesMayBeMissingRepeatedBackwardsOrNoNumbers) {
  const VideoFormat format{PixelFormat::rgba, kWidth, kHeight};
  Stream stream(format, format, {.window = 1});
  stream.setPlate(room().photograph().image());
  std::vector<Shot> shots;
  const std::vector<std::optional<double>> times{{},  5,        5,  4, -1e300, 1e300,
                                                 NAN, INFINITY, {}, 0, 1e-300, 1};
  for (const std::optional<double>& time : times) {
    Shot& shot = shots.emplace_back(Shot{person().over(room()).photograph(2), Picture(format)});
    ASSERT_TRUE(stream.feed({shot.input.image(), shot.output.mutableImage(), time}));
    shot.summary = stream.fetch(Wait::yes).value();
  }
  expectRecovery(shots);
}

}  // namespace
}  // namespace platematte::test
