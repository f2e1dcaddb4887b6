// Each stage's kernels against the plain reference, and the graph against a serial run.
#include "support/planes.h"
#include "support/serial_run.h"

namespace platematte::test {
namespace {

class Stage : public OnEveryTarget {};
INSTANTIATE_TEST_SUITE_P(Kernels, Stage, OnEveryTarget::vectorTargets(), OnEveryTarget::name);

/// Shaking, darkening and odd in size, so that every kernel runs, and on partial vectors.
Footage roughFootage(int width, int height) {
  const Drawing backdrop = scene::room(width, height);
  Footage footage{.frames = 7, .plate = backdrop};
  footage.picture = [=](int frame) {
    const auto time = static_cast<float>(frame);
    const Drawing subject =
        scene::person(width, height, {.centre = 0.4F + 0.01F * time, .hair = true});
    return subject.over(backdrop.moved(1 + 0.7F * time, -1)).exposed(0.9F);
  };
  return footage;
}

/// NaN if either has one. A mean, as rounding may tip a threshold at a pixel or two.
double meanDifference(const Plane& a, const Plane& b) {
  double total = 0;
  for (int y = 0; y < a.height(); ++y) {
    for (int x = 0; x < a.width(); ++x) total += std::abs(a(x, y) - b(x, y));
  }
  return total / a.size().area();
}

double meanDifference(const Picture& a, const Picture& b) {
  const std::vector<std::uint8_t> first = bytesOf(a);
  const std::vector<std::uint8_t> second = bytesOf(b);
  double total = 0;
  for (std::size_t i = 0; i < first.size(); ++i) total += std::abs(first[i] - second[i]);
  return total / static_cast<double>(first.size());
}

TEST_P(Stage, EachAgreesWithThePlainReference) {
  Footage footage = roughFootage(523, 291);
  footage.options.preset = Preset::best;
  const SerialRun plain = plainly([&] { return SerialRun(footage, pool()); });
  const SerialRun vectorised(footage, pool());
  for (int frame = 0; frame < footage.frames; ++frame) {
    const Job& want = *plain.jobs[frame];
    const Job& got = *vectorised.jobs[frame];
    EXPECT_LT(got.repair->correction.placement.map.distance(want.repair->correction.placement.map,
                                                            (*got.frame)[0].size()),
              2e-3);
    for (int c = 0; c < 3; ++c)
      EXPECT_LT(meanDifference(got.repair->mean[c], want.repair->mean[c]), 0.02);
    for (int i = 0; i < 2; ++i)
      EXPECT_LT(meanDifference(got.repair->variance[i], want.repair->variance[i]), 0.02);
    EXPECT_LT(meanDifference(vectorised.problems[frame]->estimate, plain.problems[frame]->estimate),
              1e-3);
    EXPECT_LT(meanDifference(got.matte, want.matte), 1e-4);
    EXPECT_LT(meanDifference(vectorised.outputs[frame], plain.outputs[frame]), 0.02);
  }
}

TEST_P(Stage, TheOtherPresetsEdgesAgreeWithThePlainReference) {
  for (const Preset preset : {Preset::fast, Preset::balanced}) {
    Footage footage = roughFootage(523, 291);
    footage.frames = 2;
    footage.options.preset = preset;
    const SerialRun plain = plainly([&] { return SerialRun(footage, pool()); });
    EXPECT_LT(meanDifference(SerialRun(footage, pool()).outputs[1], plain.outputs[1]), 0.02);
  }
}

TEST_P(Stage, FinishingAgreesWithThePlainReference) {
  for (const View view : {View::cutout, View::matte, View::overlay, View::plate}) {
    Footage footage = roughFootage(117, 75);
    footage.frames = 2;
    footage.options = {
        .shadows = Shadows::keep, .view = view, .grow = 1.5, .feather = 3, .clipBlack = 0.1};
    const SerialRun plain = plainly([&] { return SerialRun(footage, pool()); });
    EXPECT_LT(meanDifference(SerialRun(footage, pool()).outputs[1], plain.outputs[1]), 0.05);
  }
}

/// With a stroke of core on the subject, and all that mends a matte turned on.
Footage mendedFootage(int width, int height) {
  Footage footage = roughFootage(width, height);
  footage.frames = 3;
  footage.guide = [=](int) {
    return Drawing(width, height)
        .fill({0, 0, width, height}, {}, 0.5F)
        .fill({width * 2 / 5, height / 2, width * 2 / 5 + 4, height * 3 / 5}, {});
  };
  footage.options = {.clipWhite = 0.8,
                     .inputAlpha = InputAlpha::guide,
                     .fillHoles = 0.002,
                     .despeckle = 0.002,
                     .over = Over::blur};
  return footage;
}

TEST_P(Stage, MendingAndMeasuresAgreeWithThePlainReference) {
  for (const View view : {View::cutout, View::agents}) {
    Footage footage = mendedFootage(117, 75);
    footage.options.view = view;
    const SerialRun plain = plainly([&] { return SerialRun(footage, pool()); });
    const SerialRun vectorised(footage, pool());
    EXPECT_LT(meanDifference(vectorised.outputs[2], plain.outputs[2]), 0.1);
    for (const auto measure : {&Summary::cover, &Summary::motion, &Summary::disagreement})
      EXPECT_NEAR(vectorised.jobs[2]->summary.*measure, plain.jobs[2]->summary.*measure, 2e-3);
  }
}

TEST(Graph, NeitherThreadsNorOrderChangeAMendedMatte) {
  Footage footage = mendedFootage(523, 291);
  shuffleTasksForTest(1);
  const SerialRun shuffled(footage, pool(), 1);
  shuffleTasksForTest(0);
  for (const int threads : {1, 0}) {
    footage.options.threads = threads;
    EXPECT_TRUE(bytesOf(matte(footage)[2].output) == bytesOf(shuffled.outputs[2])) << threads;
  }
}

TEST(Graph, GivesTheBytesOfASerialRunWithAnyThreads) {
  for (const int window : {1, 3}) {
    Footage footage = roughFootage(523, 291);
    footage.options.window = window;
    const SerialRun serial(footage, pool());
    for (const int threads : {1, 2, 0}) {
      footage.options.threads = threads;
      const std::vector<Shot> shots = matte(footage);
      for (int frame = 0; frame < footage.frames; ++frame) {
        EXPECT_TRUE(bytesOf(shots[frame].output) == bytesOf(serial.outputs[frame]))
            << threads << " threads, frame " << frame;
      }
    }
  }
}

TEST(Graph, NoOrderOfItsTasksChangesTheBytes) {
  for (const int window : {1, 3}) {
    Footage footage = roughFootage(523, 291);
    footage.options.window = window;
    const SerialRun serial(footage, pool());
    for (const unsigned seed : {1U, 2U}) {
      shuffleTasksForTest(seed);
      const SerialRun shuffled(footage, pool(), seed);
      shuffleTasksForTest(0);
      for (int frame = 0; frame < footage.frames; ++frame) {
        EXPECT_TRUE(bytesOf(shuffled.outputs[frame]) == bytesOf(serial.outputs[frame]))
            << "seed " << seed << ", frame " << frame;
      }
    }
  }
}

}  // namespace
}  // namespace platematte::test
