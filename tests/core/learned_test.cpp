// The learned agent's kernels against their formulas, and what it adds to the consensus.
#include "agents/learned/convolution.h"
#include "agents/learned/network.h"
#include "stream/presets.h"
#include "support/planes.h"

namespace platematte::test {
namespace {

class Layers : public OnEveryTarget {};
INSTANTIATE_TEST_SUITE_P(Kernels, Layers, OnEveryTarget::targets(), OnEveryTarget::name);

Tensor randomTensor(Size size, int channels, std::mt19937& random) {
  Tensor tensor(pool(), size, channels);
  for (int y = 0; y < size.height; ++y) {
    std::generate_n(tensor.at(0, y), size.width * channels, [&] { return random() % 1000; });
    tensor.closeRow(y);
  }
  return tensor;
}

TEST_P(Layers, AConvolutionIsExactlyItsSum) {
  std::mt19937 random(1);
  const Tensor input = randomTensor({22, 6}, 32, random);
  for (const Convolution::Shape shape :
       {Convolution::Shape{32, 48, 3}, {32, 16, 2}, {32, 4, 1, false}}) {
    std::vector<std::int16_t> numbers(shape.numbers());
    std::ranges::generate(numbers, [&] { return static_cast<int>(random() % 2001) - 1000; });
    const Tensor output = Convolution(shape, numbers)(input);
    const int stride = shape.side == 2 ? 2 : 1;
    const int taps = shape.side * shape.side * shape.inputs;
    ASSERT_EQ(output.size(), (Size{22 / stride, 6 / stride}));
    for (int i = 0; i < output.size().area() * shape.outputs; ++i) {
      const int channel = i % shape.outputs;
      const int x = i / shape.outputs % output.size().width;
      const int y = i / shape.outputs / output.size().width;
      double sum = numbers[shape.outputs * taps + channel];
      for (int tap = 0; tap < taps; ++tap) {
        const int column = x * stride + tap / shape.inputs % shape.side - shape.side / 3;
        const int row = y * stride + tap / shape.inputs / shape.side - shape.side / 3;
        if (Rect::of(input.size()).holds(column, row))
          sum += input.at(column, row)[tap % shape.inputs] * numbers[channel * taps + tap] / 4096.0;
      }
      ASSERT_EQ(output.at(x, y)[channel],
                std::floor((shape.rectified ? std::max(sum, 0.0) : sum) + 0.5))
          << "side " << shape.side << " at " << x << "," << y;
    }
  }
}

class Network : public OnEveryTarget {};
INSTANTIATE_TEST_SUITE_P(Kernels, Network, OnEveryTarget::vectorTargets(), OnEveryTarget::name);

TEST_P(Network, AgreesWithThePlainReference) {
  const auto observe = [](const Drawing& drawing, unsigned seed) {
    PlateView plate{.mean = colourOf(room(), 9), .noise = {4, 1}, .covered = {3, 2, 230, 150}};
    for (Plane& plane : plate.variance) plane = randomPlane({kWidth, kHeight}, seed, 0, 9);
    return Observation{std::make_shared<Colour>(colourOf(drawing.over(room()), seed)),
                       std::make_shared<PlateView>(std::move(plate))};
  };
  const Observation now = observe(walker(1), 1);
  const Observation previous = observe(walker(0), 2);
  const auto odds = [&] {
    Plane plane = constantPlane({kWidth, kHeight}, 0);
    runNetwork(now, previous, {32, 16, kWidth, kHeight}, plane);
    return plane;
  };
  const Plane plain = plainly(odds);
  EXPECT_GT(plain(70, 80), 2);
  EXPECT_LT(plain(200, 80), -2);
  EXPECT_TRUE(matches(odds(), plain, 0.25));
}

TEST(LearnedAgent, TakesPartUnlessAnotherIsTurnedOffOrThePresetIsThePapers) {
  const auto voters = [](const Options& options) {
    return std::ranges::count_if(chooseAgents(options),
                                 [](const Participant& one) { return one.weight > 0; });
  };
  EXPECT_EQ(voters({}), 4);
  EXPECT_EQ(voters({.preset = Preset::fast}), 4);
  EXPECT_EQ(voters({.preset = Preset::paper}), 3);
  EXPECT_EQ(voters({.agents = {.learned = false}}), 3);
  EXPECT_EQ(voters({.agents = {true, true, false}}), 2);
  EXPECT_EQ(voters({.agents = {.smoothing = false, .learned = true}}), 3);
}

TEST(LearnedAgent, FindsTheSubjectByItself) {
  const Shot shot = matte({.picture = [](int frame) { return walker(frame).over(room()); },
                           .frames = 2,
                           .options = {.agents = {false, false, false, {}, true}}})[1];
  EXPECT_GT(shot.iou(walker(1)), 0.95);
}

TEST(LearnedAgent, AFigureInAGrainyRoomAtAQuarterOfTheExposureIsWhole) {
  const Shot shot =
      matte({.picture = [](int frame) { return walker(frame).over(room()).exposed(0.25F); },
             .plate = room().exposed(0.25F),
             .noise = 4})[7];
  EXPECT_GT(shot.iou(walker(7)), 0.9);
}

}  // namespace
}  // namespace platematte::test
