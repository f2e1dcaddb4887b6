// Each measure of `platematte eval` against values worked out by hand.
#include "eval/metrics.h"

#include <gtest/gtest.h>

#include <cmath>

namespace platematte::cli {
namespace {

Comparison compare(const Matte& result, const Matte& truth) {
  return {result, truth, Mask(result.size(), 255)};
}

Matte row(std::initializer_list<float> values) { return Matte(std::vector(values), true).t(); }

Matte box(const cv::Rect& rect, cv::Size size = {100, 100}) {
  Matte matte = Matte::zeros(size);
  matte(rect) = 1;
  return matte;
}

TEST(Metrics, ThoseOfPixels) {
  const Comparison frame = compare(row({1, 0.75F, 0.25F, 0, 1}), row({1, 0, 1, 1, 1}));
  const Overlap overlap = overlapOf(frame);
  EXPECT_DOUBLE_EQ(overlap.iou(), 2.25 / 4.75);
  EXPECT_DOUBLE_EQ(overlap.precision(), 2.0 / 3);
  EXPECT_DOUBLE_EQ(overlap.recall(), 0.5);
  EXPECT_DOUBLE_EQ(overlap.fMeasure(), 4.0 / 7);
  EXPECT_DOUBLE_EQ(meanAbsoluteError(frame), 2.5 / 5);
  EXPECT_DOUBLE_EQ(meanSquaredError(frame), 2.125 / 5);
  EXPECT_DOUBLE_EQ(sumOfAbsoluteErrors(frame), 0.0025);
}

TEST(Metrics, WhatIsNotScoredDoesNotCount) {
  const Comparison frame(row({1, 1, 0.5F}), row({1, 0, 0}), row({1, 0, 1}) > 0);
  EXPECT_DOUBLE_EQ(overlapOf(frame).iou(), 1 / 1.5);
  EXPECT_DOUBLE_EQ(meanAbsoluteError(frame), 0.25);
}

TEST(Metrics, TheGradientErrorOfOnePixelIsTheEnergyOfTwoUnitFilters) {
  EXPECT_NEAR(gradientError(compare(box({50, 50, 1, 1}), box({}))), 2.0 / 1000, 1e-8);
  EXPECT_NEAR(gradientError(compare(Matte(9, 9, 0.5F), Matte(9, 9, 1.0F))), 0, 1e-12);
}

TEST(Metrics, DtssdIsTheErrorOfTheChange) {
  // The changes are 0, 0.5, 0, 1 against 0, 0, 1, 1.
  const Comparison before = compare(row({1, 0, 0, 0}), row({0, 0, 0, 0}));
  const Comparison after = compare(row({1, 0.5F, 0, 1}), row({0, 0, 1, 1}));
  EXPECT_NEAR(changeError(before, after).value(), 100 * std::sqrt(1.25 / 4), 1e-9);
}

TEST(Metrics, ContoursMatchWithinEightThousandthsOfTheDiagonal) {
  // That is two pixels here.
  const Matte left = box({0, 0, 50, 100});
  EXPECT_EQ(contourAccuracy(compare(box({0, 0, 52, 100}), left)), 1);
  EXPECT_EQ(contourAccuracy(compare(box({0, 0, 53, 100}), left)), 0);
  // Of the result's two upright edges, one is the truth's: precision 1/2, recall 1.
  EXPECT_DOUBLE_EQ(contourAccuracy(compare(box({20, 0, 30, 100}), left)), 2.0 / 3);
  EXPECT_EQ(contourAccuracy(compare(box({}), left)), 0);
}

TEST(Metrics, StructureIsHalfObjectAndHalfRegion) {
  // Subject: mean 3/4, deviation √(1/8). Backdrop, inverted: 1, 1, 1, so it scores 1.
  const double object = 0.4 * 1.5 / (0.5625 + 1 + std::sqrt(0.125)) + 0.6;
  // The split comes after the third pixel. Before it: means 1/2 and 2/3, sums of squares 1/2 and
  // 2/3, and of products 1/2. After it both are flat, which scores 1.
  const double region =
      0.6 * (4 * 0.5 * (2.0 / 3) * 0.5) / ((0.25 + 4.0 / 9) * (0.5 + 2.0 / 3)) + 0.4;
  EXPECT_NEAR(structureMeasure(compare(row({0, 1, 0.5F, 0, 0}), row({0, 1, 1, 0, 0}))),
              (object + region) / 2, 1e-6);
  EXPECT_DOUBLE_EQ(structureMeasure(compare(row({0, 0.5F}), row({0, 0}))), 0.75);
  EXPECT_DOUBLE_EQ(structureMeasure(compare(row({0, 0.5F}), row({1, 1}))), 0.25);
}

TEST(Metrics, OutlinesDifferByTheirShapeContexts) {
  // The line's points see east, east and west, and west. The corner's see east and south-east,
  // west and south, and north and north-west. In order, their χ² are 1/3, 1/2 and 1.
  EXPECT_NEAR(outlineDistance({{0, 0}, {10, 0}, {20, 0}}, {{0, 0}, {10, 0}, {10, 10}}),
              (1.0 / 3 + 0.5 + 1) / 3, 1e-6);
}

TEST(Metrics, MotionIsNoInstabilityButAChangeOfShapeIs) {
  const Matte square = box({10, 10, 40, 40});
  EXPECT_NEAR(instability(square, box({45, 30, 40, 40})).value(), 0, 1e-3);
  const double slight = instability(square, box({10, 10, 40, 46})).value();
  EXPECT_GT(slight, 0.01);
  EXPECT_GT(instability(square, box({10, 10, 12, 80})).value(), 2 * slight);
  EXPECT_FALSE(instability(square, box({})));
  EXPECT_EQ(instability(box({5, 5, 1, 1}), box({9, 9, 1, 1})), 0);
}

TEST(Metrics, TwoEmptyMattesAgreePerfectly) {
  const Comparison frame = compare(box({}), box({}));
  EXPECT_EQ(overlapOf(frame).iou(), 1);
  EXPECT_EQ(overlapOf(frame).fMeasure(), 1);
  EXPECT_EQ(contourAccuracy(frame), 1);
  EXPECT_EQ(structureMeasure(frame), 1);
  EXPECT_EQ(instability(frame.result, frame.result), 0);
}

}  // namespace
}  // namespace platematte::cli
