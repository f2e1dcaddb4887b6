// The learned agent's kernels against their formulas, and what it adds to the consensus.
#include <bit>
#include <cstring>

#include "agents/learned/convolution.h"
#include "agents/learned/segmentation.h"
#include "stream/presets.h"
#include "support/planes.h"

namespace platematte::test {
namespace {

class Layers : public OnEveryTarget {};
INSTANTIATE_TEST_SUITE_P(Kernels, Layers, OnEveryTarget::targets(), OnEveryTarget::name);

std::uint8_t byteOf(const Tensor& tensor, int x, int y, int channel) {
  const float* word = tensor.at(x, y) + channel / 4 * tensor.stride();
  return reinterpret_cast<const std::uint8_t*>(word)[channel % 4];
}

/// Half of its bytes are 255, at which a sum is likeliest to overflow.
Tensor randomTensor(Size size, int channels, std::mt19937& random) {
  Tensor tensor(pool(), size, channels / 4);
  for (int row = 0; row < size.height * tensor.words(); ++row) {
    std::generate_n(reinterpret_cast<std::uint8_t*>(tensor.at(0, 0) + row * tensor.stride()),
                    4 * size.width, [&] { return std::min<unsigned>(random() % 512, 255); });
  }
  tensor.clearBorder();
  return tensor;
}

TEST_P(Layers, AConvolutionIsExactlyItsSum) {
  constexpr float kScale = 1.0F / 256;
  constexpr int kBias = 5000;
  std::mt19937 random(1);
  const Tensor input = randomTensor({22, 6}, 20, random);
  for (const Convolution::Shape shape :
       {Convolution::Shape{20, 24, 3}, {20, 16, 2}, {20, 8, 1}, {20, 8, 3, false}}) {
    const int taps = shape.side * shape.side * shape.inputs;
    const int most = 128 / (2 * shape.side);
    std::vector<std::int8_t> weights(shape.outputs * taps);
    std::ranges::generate(weights, [&] { return static_cast<int>(random() % (2 * most)) - most; });
    // The first two outputs have the greatest sums that the weights' file may hold.
    std::fill_n(weights.begin(), taps, most);
    std::fill_n(weights.begin() + taps, taps, -most);
    std::vector<std::uint32_t> words(weights.size() / 4);
    std::memcpy(words.data(), weights.data(), weights.size());
    words.insert(words.end(), shape.outputs, kBias);
    words.insert(words.end(), shape.outputs, std::bit_cast<std::uint32_t>(kScale));

    const Tensor output = Convolution(shape, words)(input);
    const int stride = shape.side == 2 ? 2 : 1;
    ASSERT_EQ(output.size(), (Size{22 / stride, 6 / stride}));
    for (int i = 0; i < output.size().area() * shape.outputs; ++i) {
      const int channel = i % shape.outputs;
      const int x = i / shape.outputs % output.size().width;
      const int y = i / shape.outputs / output.size().width;
      int sum = kBias;
      for (int tap = 0; tap < taps; ++tap) {
        const int column = x * stride + tap / shape.inputs % shape.side - shape.side / 3;
        const int row = y * stride + tap / shape.inputs / shape.side - shape.side / 3;
        if (Rect::of(input.size()).holds(column, row))
          sum += byteOf(input, column, row, tap % shape.inputs) * weights[channel * taps + tap];
      }
      const float value = static_cast<float>(sum) * kScale;
      if (shape.rectified) {
        ASSERT_EQ(byteOf(output, x, y, channel), std::lrint(std::clamp(value, 0.0F, 255.0F)))
            << "side " << shape.side << " at " << x << "," << y;
      } else {
        ASSERT_EQ(output.at(x, y)[channel * output.stride()], value) << x << "," << y;
      }
    }
  }
}

TEST_P(Layers, ASkipIsAddedWithoutWrappingRound) {
  std::mt19937 random(1);
  const Tensor coarse = randomTensor({11, 3}, 8, random);
  std::mt19937 again = random;
  const Tensor fine = randomTensor({22, 6}, 8, random);
  Tensor sum = randomTensor({22, 6}, 8, again);
  addEnlarged(coarse, sum);
  for (int i = 0; i < 22 * 6 * 8; ++i) {
    const int x = i / 8 % 22;
    const int y = i / 8 / 22;
    ASSERT_EQ(byteOf(sum, x, y, i % 8),
              std::min(byteOf(fine, x, y, i % 8) + byteOf(coarse, x / 2, y / 2, i % 8), 255));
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
    Planes<2> planes{constantPlane({kWidth, kHeight}, 0), constantPlane({kWidth, kHeight}, 0)};
    segment(now, previous, {}, {32, 16, kWidth, kHeight}, planes);
    return std::move(planes[1]);
  };
  const Plane plain = plainly(odds);
  EXPECT_GT(plain(70, 80), 2);
  EXPECT_LT(plain(200, 80), -2);
  EXPECT_TRUE(matches(odds(), plain, 0.25));
}

TEST(TurnedConvolution, AnswersAsIfThePictureWereUpsideDown) {
  constexpr Size kSize{16, 6};
  for (const int side : {2, 3}) {
    const Convolution::Shape shape{4, 8, side};
    std::mt19937 random(side);
    std::vector<std::uint32_t> words(shape.words(), std::bit_cast<std::uint32_t>(0.01F));
    std::generate_n(words.begin(), shape.outputs * (shape.wordsOfFilter() + 1),
                    [&] { return random() % 8; });
    PlanePool pool;
    std::array inputs{Tensor(pool, kSize, 1), Tensor(pool, kSize, 1)};
    for (int i = 0; i < kSize.area(); ++i) {
      const auto word = std::bit_cast<float>(static_cast<std::uint32_t>(random() % 256));
      *inputs[0].at(i % 16, i / 16) = *inputs[1].at(15 - i % 16, 5 - i / 16) = word;
    }
    for (Tensor& input : inputs) input.clearBorder();
    const Tensor plain = Convolution(shape, words)(inputs[0]);
    const Tensor turned = Convolution(shape, words, true)(inputs[1]);
    const auto [width, height] = plain.size();
    for (int i = 0; i < width * height; ++i) {
      ASSERT_EQ(byteOf(plain, i % width, i / width, 5),
                byteOf(turned, width - 1 - i % width, height - 1 - i / width, 5));
    }
  }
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
