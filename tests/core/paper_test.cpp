#include "paper/paper.h"

#include <gmock/gmock.h>

#include "support/planes.h"

namespace platematte::test {
namespace {

constexpr Size kSize{32, 16};

class PaperTerms : public OnEveryTarget {};
INSTANTIATE_TEST_SUITE_P(Kernels, PaperTerms, OnEveryTarget::targets(), OnEveryTarget::name);

double squaredDistance(const Colour& a, Point p, const Colour& b, Point q) {
  double total = 0;
  for (int c = 0; c < 3; ++c)
    total += squared(clampedAt(a[c], p.x, p.y) - clampedAt(b[c], q.x, q.y));
  return total;
}

TEST_P(PaperTerms, ColourIsAGaussianOfTheBilateralMean) {
  Colour frame = randomColour(kSize, 1);
  for (Plane& plane : frame) plane.extendMargins(Plane::kMarginColumns);
  const Colour plate = randomColour(kSize, 11);
  const Tuning tuning{.sigmaDelta = 30, .hs = 2, .hr = 40};
  const auto expected = [&](int x, int y) {
    double total = 0;
    double weights = 0;
    for (int row = std::max(y - 2, 0); row <= std::min(y + 2, kSize.height - 1); ++row) {
      for (int column = x - 2; column <= x + 2; ++column) {
        const double weight =
            std::exp(-(squared(row - y) + squared(column - x)) / 8) *
            std::exp(-squaredDistance(frame, {x, y}, frame, {column, row}) / 3200);
        total += weight * squaredDistance(frame, {column, row}, plate, {column, row});
        weights += weight;
      }
    }
    return 1 - std::exp(-total / weights / 3 / 1800);
  };
  EXPECT_TRUE(matches(colourTerm(frame, plate, tuning), expected, 1e-4));
}

TEST(Paper, TheEdgeTermIsEachSuperpixelsShareOfChangedEdges) {
  const auto grey = [](const std::vector<std::pair<Rect, float>>& patches) {
    Plane plane = constantPlane(kSize, 100);
    for (const auto& [rect, level] : patches) plane.fill(rect, level);
    plane.extendMargins();
    return Colour{plane.copy(), plane.copy(), plane.copy()};
  };
  // The frame's left superpixel has three upright edges: two faint ones that the plate has too,
  // and its own outline. The right one has none.
  const Rect stripe{4, 0, 6, 16};
  const Plane term = edgeTerm(grey({{stripe, 105}, {{16, 0, 32, 16}, 200}}), grey({{stripe, 105}}),
                              {.tauTheta = 0.02F, .floodTolerance = 20});
  EXPECT_TRUE(matches(
      term, [](int x, int) { return x < 16 ? 1.0 / 3 : 1; }, 1e-6));
}

TEST(Paper, ItFindsTheSubjectAtEquilibriumInSpaceAndInSpaceTime) {
  for (const int window : {1, 3}) {
    const Shot shot = matte({.picture = [](int frame) { return walker(frame).over(room()); },
                             .frames = 3,
                             .options = {.preset = Preset::paper, .window = window}})[1];
    EXPECT_GT(shot.iou(walker(1)), 0.85);
    EXPECT_LT(shot.summary.residual, 0.003);
  }
}

TEST(Paper, ItDoesNotRepairThePlate) {
  const Shot shot = matte({.picture = [](int) { return room().moved(3, 0).exposed(0.7F); },
                           .frames = 1,
                           .options = {.preset = Preset::paper, .view = View::plate},
                           .noise = 0})[0];
  const Picture given = room().photograph();
  for (int x = 0; x < kWidth; ++x)
    ASSERT_NEAR(byteAt(shot.output, x, 50, 1), byteAt(given, x, 50, 1), 1);
}

TEST(Paper, WhatIsIgnoredIsNoObject) {
  const Picture white = Drawing(3, 2).fill({0, 0, 3, 2}, {255, 255, 255}).photograph();
  const std::vector<Shot> shots =
      matte({.picture = [](int) { return person().over(room()); },
             .frames = 2,
             .options = {.preset = Preset::paper, .objects = true, .minDuration = 0},
             .beforeFrame =
                 [&](Stream& stream, int frame) {
                   if (frame == 0) stream.setIgnoreMask(white.image());
                 }});
  EXPECT_TRUE(shots[1].summary.objects.empty());
}

TEST(Paper, AFramePastItsLimitIsRefused) {
  const VideoFormat format{PixelFormat::rgba, 4096, 2160};
  EXPECT_THAT([&] { Stream(format, format, {.preset = Preset::paper}); },
              testing::ThrowsMessage<Error>(testing::HasSubstr("paper preset's limit")));
}

}  // namespace
}  // namespace platematte::test
