// A subject that is marked once, and followed.
#include <gmock/gmock.h>

#include <cmath>
#include <random>

#include "marks/cells.h"
#include "marks/min_cut.h"
#include "platematte/option_set.h"
#include "support/footage.h"

namespace platematte::test {
namespace {

constexpr Rgb kWhite{255, 255, 255};
constexpr Rgb kBlack{0, 0, 0};
constexpr Box kWhole{0, 0, kWidth, kHeight};

Drawing blank() { return {kWidth, kHeight}; }

/// Someone who never leaves the middle.
Drawing sitter(int frame) {
  return person({.centre = 0.5F + 0.025F * std::sin(0.3F * static_cast<float>(frame))});
}

/// White on black, a little too large and out of place.
Drawing roughly(const Drawing& subject) {
  const Drawing soft = subject.blurred(2, 2).moved(1, 0);
  Drawing mark = blank().fill(kWhole, kBlack);
  for (int y = 0; y < kHeight; ++y) {
    for (int x = 0; x < kWidth; ++x) {
      if (soft.at(x, y).alpha > 0.35F) mark.fill({x, y, x + 1, y + 1}, kWhite);
    }
  }
  return mark;
}

Box boxOf(const Drawing& subject) {
  Box box{kWidth, kHeight, 0, 0};
  for (int y = 0; y < kHeight; ++y) {
    for (int x = 0; x < kWidth; ++x) {
      if (subject.at(x, y).alpha < 0.5F) continue;
      box = {std::min(box.left, x - 3), std::min(box.top, y - 3), std::max(box.right, x + 4),
             y + 1};
    }
  }
  return box;
}

void markBox(Stream& stream, const Box& box) {
  stream.mark(box.left, box.top, box.right - box.left, box.bottom - box.top);
}

void markWith(Stream& stream, const Drawing& strokes) {
  stream.mark(strokes.over(blank().fill(kWhole, {128, 128, 128})).photograph().image());
}

auto marking(const Drawing& mark, int when = 0) {
  return [=](Stream& stream, int frame) {
    if (frame == when) markWith(stream, mark);
  };
}

Footage sitting(int frames) {
  return {.picture = [](int frame) { return sitter(frame).over(room()); },
          .frames = frames,
          .plate = std::nullopt};
}

float worstIou(const std::vector<Shot>& shots, int first = 0) {
  float worst = 1;
  for (int i = first; i < std::ssize(shots); ++i) worst = std::min(worst, shots[i].iou(sitter(i)));
  return worst;
}

TEST(MinCut, FindsTheCheapestLabels) {
  constexpr int kSide = 3;
  constexpr int kNodes = 4 * kSide;
  std::mt19937 random(1);
  for (int trial = 0; trial < 200; ++trial) {
    marks::MinCut cut(kNodes);
    std::vector<int> leans;
    std::vector<std::array<int, 3>> links;
    for (int node = 0; node < kNodes; ++node) {
      cut.lean(node, leans.emplace_back(static_cast<int>(random() % 41) - 20));
      for (const auto& [link, across, down] :
           {std::array{4, 1, 0}, {5, -1, 1}, {6, 0, 1}, {7, 1, 1}}) {
        const int other = node + down * kSide + across;
        if (other >= kNodes || node % kSide + across < 0 || node % kSide + across >= kSide)
          continue;
        links.push_back({node, other, static_cast<int>(random() % 9)});
        cut.join(node, link, other, links.back()[2]);
      }
    }
    const auto costOf = [&](int labels) {
      int cost = 0;
      for (int node = 0; node < kNodes; ++node) cost -= (labels >> node & 1) * leans[node];
      for (const auto& [a, b, weight] : links) cost += ((labels >> a ^ labels >> b) & 1) * weight;
      return cost;
    };
    cut.solve();
    int found = 0;
    for (int node = 0; node < kNodes; ++node)
      found |= static_cast<int>(cut.isSubject(node)) << node;
    int least = 0;
    for (int labels = 0; labels < 1 << kNodes; ++labels) least = std::min(least, costOf(labels));
    ASSERT_EQ(costOf(found), least) << trial;
  }
}

TEST(Marks, DistancesAreThoseOfAChessboard) {
  const std::vector<Point> points{{0, 3}, {9, 9}, {12, 2}, {22, 16}};
  marks::CellMask mask({23, 17});
  for (const Point& point : points) mask(point.x, point.y) = 1;
  const auto distances = marks::distanceTo(mask, 5);
  marks::forEachCell(mask.size(), [&](int x, int y, int i) {
    int nearest = 6;
    for (const Point& point : points)
      nearest = std::min(nearest, std::max(std::abs(x - point.x), std::abs(y - point.y)));
    EXPECT_EQ(distances[i], nearest);
  });
}

TEST(Marks, ARoughMatteIsFollowedWithNoPlate) {
  Footage footage = sitting(30);
  EXPECT_LT(worstIou(matte(footage)), 0.3);
  footage.beforeFrame = marking(roughly(sitter(0)));
  for (const Preset preset : {Preset::fast, Preset::balanced}) {
    footage.options.preset = preset;
    EXPECT_GT(worstIou(matte(footage)), 0.85);
  }
}

TEST(Marks, ABoxIsEnoughAtAnyTime) {
  Footage footage = sitting(45);
  footage.picture = [](int frame) { return sitter(frame < 21 ? 21 : frame).over(room()); };
  footage.beforeFrame = [](Stream& stream, int frame) {
    if (frame == 21) markBox(stream, boxOf(sitter(21)));
  };
  const std::vector<Shot> shots = matte(footage);
  EXPECT_EQ(shots[20].cover(), 0);
  EXPECT_GT(worstIou(shots, 21), 0.8);
}

TEST(Marks, StrokesSpreadToTheOutline) {
  const Drawing block =
      blank().fill({90, 40, 150, 100}, {30, 60, 200}).fill({90, 100, 150, kHeight}, {220, 200, 30});
  Footage footage{
      .picture = [&](int) { return block.over(room()); }, .frames = 3, .plate = std::nullopt};
  footage.beforeFrame = marking(blank().stroke({120, 55}, {120, 140}, 1, kWhite));
  EXPECT_GT(matte(footage).back().iou(block), 0.95);
}

TEST(Marks, WhatIsUncoveredIsLearned) {
  const Drawing later = person({.centre = 0.8F});
  Footage footage = sitting(70);
  footage.picture = [](int frame) {
    return person({.centre = std::min(0.5F + 0.01F * static_cast<float>(frame), 0.8F)})
        .over(room());
  };
  std::optional<Picture> plate;
  footage.beforeFrame = [&](Stream& stream, int frame) {
    if (frame == 0) markWith(stream, roughly(sitter(0)));
    if (frame == 69) plate = stream.plate();
  };
  EXPECT_GT(matte(footage).back().iou(later), 0.93);
  const auto* pixel = plate.value().image().planes[0] + std::ptrdiff_t{8} * (80 * kWidth + 120);
  EXPECT_NEAR(pixel[3], room().at(120, 80).colour[1], 10);
}

TEST(Marks, NoColourIsInventedWhereTheBackdropIsNeverSeen) {
  const Drawing block = blank().stroke({120, 60}, {120, 200}, 35, {170, 150, 130});
  Drawing picture = block.over(blank().fill(kWhole, {235, 235, 230}).fill({0, 0, 40, 90}, kBlack));
  Footage footage{.picture = [&](int) { return picture; }, .frames = 6, .plate = std::nullopt};
  footage.beforeFrame = marking(roughly(block));
  const Shot shot = matte(footage).back();
  EXPECT_GT(shot.iou(block), 0.96);
  for (int y = 0; y < kHeight; ++y) {
    for (int x = 0; x < kWidth; ++x) {
      if (shot.alpha(x, y) < 0.1F) continue;
      ASSERT_THAT(byteAt(shot.output, x, y, 1), testing::AllOf(testing::Gt(135), testing::Lt(245)));
    }
  }
}

TEST(Marks, TenMinutesNeitherGrowNorWearTheSubject) {
  constexpr int kRate = 2;
  constexpr int kPoses = 21;
  std::vector<Drawing> poses;
  std::vector<Drawing> pictures;
  poses.reserve(kPoses);
  pictures.reserve(kPoses);
  for (int pose = 0; pose < kPoses; ++pose)
    pictures.push_back(poses.emplace_back(sitter(pose)).over(room()));
  const VideoFormat format = room().photograph().image().format;
  Stream stream(format, format, {.window = 1});
  markWith(stream, roughly(poses[0]));
  for (int frame = 0; frame < 600 * kRate; ++frame) {
    // They sway for a while and then rest, as the light slowly changes.
    const int pose = std::min(frame % (3 * kPoses), kPoses) % kPoses;
    const float light = 1 + 0.15F * std::sin(0.01F * static_cast<float>(frame));
    Shot shot{pictures[pose].exposed(light).photograph(2, frame), Picture(format), {}};
    ASSERT_TRUE(stream.feed({shot.input.image(), shot.output.mutableImage(), 1.0 * frame / kRate}));
    stream.fetch(Wait::yes);
    if (frame % 10 == 9) {
      ASSERT_GT(shot.iou(poses[pose]), 0.88) << frame;
    }
  }
}

TEST(Marks, AStrokeRemovesAGhostForGoodAndWhoeverCrossesStaysWhole) {
  const Box rug{100, 110, 140, 150};
  const Drawing scene = Drawing(room()).fill(rug, {40, 160, 60});
  const auto walking = [](int frame) {
    return person({.centre = 0.12F + 0.012F * static_cast<float>(std::max(frame - 10, 0))});
  };
  for (const bool upkeep : {true, false}) {
    Footage footage{.picture = [&](int frame) { return walking(frame).over(scene); },
                    .frames = 70,
                    .options = {.upkeep = upkeep}};
    footage.beforeFrame = marking(blank().stroke({110, 130}, {130, 130}, 2, kBlack), 3);
    const std::vector<Shot> shots = matte(footage);
    EXPECT_GT(shots[2].meanAlpha(rug), 0.9);
    EXPECT_LT(shots[4].meanAlpha(rug), 0.02);
    for (int frame = 4; frame < 70; ++frame)
      ASSERT_GT(shots[frame].iou(walking(frame)), 0.88) << frame;
    EXPECT_LT(shots.back().meanAlpha(rug), 0.02);
  }
}

TEST(Marks, OnlyMarkedDropsWhoeverPassesBehind) {
  const auto passer = [](int frame) {
    return person({.centre = 0.1F + 0.02F * static_cast<float>(frame),
                   .height = 0.6F,
                   .shirt = {30, 60, 200}});
  };
  Footage footage{
      .picture = [&](int frame) { return sitter(frame).over(passer(frame).over(room())); },
      .frames = 40};
  for (const bool only : {false, true}) {
    footage.beforeFrame = [&](Stream& stream, int frame) {
      if (frame > 0) return;
      OptionSet options;
      options.setNumber("only-marked", only ? 1 : 0);
      const Box box = boxOf(sitter(0));
      options.setText("mark", std::to_string(box.left) + "," + std::to_string(box.top) + "," +
                                  std::to_string(box.right - box.left) + ",999");
      ASSERT_TRUE(stream.configure(options));
    };
    const std::vector<Shot> shots = matte(footage);
    for (const int frame : {1, 39})
      EXPECT_GT(shots[frame].iou(only ? sitter(frame) : sitter(frame).over(passer(frame))), 0.92)
          << frame;
  }
}

TEST(Marks, AGoodTakeLosesNothing) {
  Footage footage{.picture = [](int frame) { return walker(frame).over(room()); }, .frames = 20};
  const auto meanIou = [&] {
    const std::vector<Shot> shots = matte(footage);
    float sum = 0;
    for (int frame = 0; frame < 20; ++frame) sum += shots[frame].iou(walker(frame));
    return sum / 20;
  };
  const float unmarked = meanIou();
  footage.beforeFrame = marking(roughly(walker(0)));
  EXPECT_GT(meanIou(), unmarked - 0.003);
}

TEST(Marks, ThreadsDoNotChangeTheOutput) {
  Footage footage = sitting(16);
  footage.beforeFrame = marking(roughly(sitter(0)));
  const Shot many = matte(footage).back();
  footage.options.threads = 1;
  EXPECT_EQ(bytesOf(matte(footage).back().output), bytesOf(many.output));
}

TEST(Marks, ANewStreamInheritsTheSubjectAndNotTheOldMark) {
  const VideoFormat format = room().photograph().image().format;
  const auto show = [&](Stream& stream, const Drawing& subject) {
    Shot shot{subject.over(room()).photograph(2), Picture(format), {}};
    EXPECT_TRUE(stream.feed({shot.input.image(), shot.output.mutableImage(), std::nullopt}));
    stream.fetch(Wait::yes);
    return shot.iou(subject);
  };
  const auto at = [](int frame) {
    return person({.centre = 0.3F + 0.02F * static_cast<float>(frame)});
  };
  OptionSet options({.window = 1});
  options.setText("only-marked", "true");
  options.setPicture("plate", room().photograph(2));
  options.setPicture("mark", roughly(at(0)).photograph());
  Stream earlier(options, format, format);
  for (int frame = 0; frame < 20; ++frame) show(earlier, at(frame));
  options.setText("preset", "fast");
  Stream later(options, format, format);
  later.inherit(earlier);
  EXPECT_GT(show(later, at(20)), 0.9);
}

TEST(Marks, OddOnesAreRefusedOrHarmless) {
  OptionSet options;
  for (const char* text : {"1,2,3", "1,2,0,4", "1,2,3,4,5", "a,b,c,d", "1.5,2,3,4", "1e9,0,1,1"})
    EXPECT_THROW(options.setText("mark", text), Error) << text;
  for (const int side : {1, 3, 33}) {
    Drawing tiny = Drawing(side, side).fill({0, 0, side, side}, kWhite);
    Footage footage{.picture = [&](int) { return tiny; }, .frames = 5, .plate = std::nullopt};
    footage.beforeFrame = [&](Stream& stream, int frame) {
      EXPECT_THROW(stream.mark(side, 0, 5, 5), Error);
      EXPECT_THROW(stream.mark(0, 0, -5, 5), Error);
      if (frame == 0) stream.mark(-5, -5, INT_MAX, INT_MAX);
      if (frame == 1) stream.mark(tiny.photograph().image());
      if (frame == 2) markWith(stream, blank().fill(kWhole, kBlack));
      if (frame == 3) stream.clearMarks();
    };
    EXPECT_EQ(matte(footage).size(), 5);
  }
}

}  // namespace
}  // namespace platematte::test
