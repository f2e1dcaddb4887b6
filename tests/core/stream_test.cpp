// The public API's contract.
#include <gmock/gmock.h>

#include <cmath>
#include <random>

#include "image/raster.h"
#include "support/footage.h"

namespace platematte::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr VideoFormat kFormat{PixelFormat::rgba, kWidth, kHeight};

class Feeding : public testing::Test {
 protected:
  bool feed(std::uint64_t tag) {
    return stream.feed({input.image(), outputs.emplace_back(kFormat).mutableImage(), {}, tag});
  }

  Picture input = person().over(room()).photograph();
  std::vector<Picture> outputs;
  Stream stream{kFormat, kFormat, {.window = 3}};
};

TEST_F(Feeding, AFrameComesOutAfterTheDelayOrADrain) {
  ASSERT_EQ(stream.delay(), 2);
  ASSERT_TRUE(feed(10) && feed(11));
  EXPECT_FALSE(stream.fetch(Wait::yes));
  ASSERT_TRUE(feed(12));
  EXPECT_EQ(stream.fetch(Wait::yes).value().tag, 10U);
  EXPECT_FALSE(stream.fetch(Wait::yes));
  stream.drain();
  ASSERT_TRUE(feed(13));
  EXPECT_EQ(stream.fetch(Wait::yes).value().tag, 11U);
  EXPECT_EQ(stream.fetch(Wait::yes).value().tag, 12U);
  EXPECT_FALSE(stream.fetch(Wait::yes));
}

TEST_F(Feeding, FramesInFlightAreBounded) {
  for (int i = 0; i < stream.capacity(); ++i) ASSERT_TRUE(feed(i));
  EXPECT_FALSE(feed(99));
  ASSERT_TRUE(stream.fetch(Wait::yes));
  EXPECT_TRUE(feed(99));
}

TEST_F(Feeding, AFlushDiscardsFramesAndKeepsThePlate) {
  stream.setPlate(room().photograph().image());
  ASSERT_TRUE(feed(1) && feed(2) && feed(3) && feed(4));
  stream.flush();
  EXPECT_FALSE(stream.fetch(Wait::yes));
  ASSERT_TRUE(feed(5));
  stream.drain();
  const Summary summary = stream.fetch(Wait::yes).value();
  EXPECT_EQ(summary.tag, 5U);
  EXPECT_GT(summary.iterations, 0);
  EXPECT_GT(summary.stageTimes.consensus, 0);
  EXPECT_GT((Shot{input, outputs.back(), summary}.iou(person())), 0.95);
}

TEST_F(Feeding, BadInputIsRefusedWithItsCause) {
  Picture output(kFormat);
  Frame frame{input.image(), output.mutableImage()};
  frame.input.strides[0] = 100;
  EXPECT_THAT([&] { return stream.feed(frame); }, ThrowsMessage<Error>(HasSubstr("stride of 100")));
  frame.input = Picture({PixelFormat::rgba, 8, 8}).image();
  EXPECT_THAT([&] { return stream.feed(frame); }, ThrowsMessage<Error>(HasSubstr("size")));
  EXPECT_THAT([&] { stream.setOptions({.window = 5}); }, ThrowsMessage<Error>(HasSubstr("fixed")));
  EXPECT_THAT(
      [] {
        Stream(kFormat, {PixelFormat::i420, kWidth, kHeight});
      },
      ThrowsMessage<Error>(HasSubstr("alpha")));
  EXPECT_THAT(
      [] {
        Picture({PixelFormat::rgba, 16384, 16384});
      },
      ThrowsMessage<Error>(HasSubstr("limit")));
}

TEST(Options, ErrorsNameTheFieldTheValueAndTheRule) {
  const auto validating = [](const Options& options) { return [options] { options.validate(); }; };
  EXPECT_THAT(validating({.sensitivity = 1.5}),
              ThrowsMessage<Error>("sensitivity is 1.5, but must be from 0 to 1"));
  EXPECT_THAT(validating({.window = 33}), ThrowsMessage<Error>(HasSubstr("window is 33")));
  EXPECT_THAT(validating({.agents = {false, false, false}}),
              ThrowsMessage<Error>(HasSubstr("agents")));
  EXPECT_THAT(validating({.tuning = {{"rho", NAN}}}),
              ThrowsMessage<Error>(HasSubstr("rho is nan")));
  EXPECT_THAT(validating({.tuning = {{"lamda3", 1}}}), ThrowsMessage<Error>(HasSubstr("lambda3")));
}

/// A picture with padded rows, in which the padding can be checked.
class Padded {
 public:
  static constexpr std::uint8_t kPadding = 0xA5;

  Padded(const VideoFormat& format, int padding) : image{format} {
    for (int plane = 0; plane < 4; ++plane) {
      sizes_[plane] = layoutOf(format.pixels).planeBytes(plane, {format.width, format.height});
      image.strides[plane] = sizes_[plane].width + padding;
      bytes_[plane].assign(image.strides[plane] * sizes_[plane].height, kPadding);
      image.planes[plane] = bytes_[plane].data();
    }
  }
  [[nodiscard]] Image view() const {
    return {image.format,
            {image.planes[0], image.planes[1], image.planes[2], image.planes[3]},
            image.strides};
  }
  [[nodiscard]] bool paddingIsUntouched() const {
    for (int plane = 0; plane < 4; ++plane) {
      for (std::ptrdiff_t i = 0; i < std::ssize(bytes_[plane]); ++i) {
        if (i % image.strides[plane] >= sizes_[plane].width && bytes_[plane][i] != kPadding)
          return false;
      }
    }
    return true;
  }
  void scramble(std::mt19937& random) {
    const bool tenBits = layoutOf(image.format.pixels).depth == 10;
    for (auto& plane : bytes_) {
      for (std::size_t i = 0; i < plane.size(); ++i)
        plane[i] = tenBits && i % 2 == 1 ? 1 + random() % 2 : 96 + random() % 64;
    }
  }
  bool operator==(const Padded& other) const { return bytes_ == other.bytes_; }

  MutableImage image;

 private:
  std::array<Size, 4> sizes_;
  std::array<std::vector<std::uint8_t>, 4> bytes_;
};

TEST(AnyFormat, EveryFrameComesOutTheSameWithAnyThreadsAndThePlateIsTransparent) {
  std::mt19937 random(7);
  const auto below = [&](int limit) { return static_cast<int>(random() % limit); };
  const std::array<Size, 5> oddSizes{{{1, 1}, {2, 2}, {4000, 2}, {3, 700}, {601, 333}}};
  for (int round = 0; round < 60; ++round) {
    const Size size = round < 10 ? oddSizes[round % 5] : Size{1 + below(150), 1 + below(100)};
    const VideoFormat in{static_cast<PixelFormat>(round % 26), size.width, size.height,
                         static_cast<Matrix>(below(5))};
    const VideoFormat out{static_cast<PixelFormat>(static_cast<int>(PixelFormat::bgra) + below(6)),
                          size.width, size.height};
    SCOPED_TRACE(testing::Message()
                 << "round " << round << ", " << size.width << "x" << size.height);
    Options options{.preset = static_cast<Preset>(below(size.area() > 20'000 ? 3 : 4)),
                    .window = below(5),
                    .shadows = static_cast<Shadows>(below(2)),
                    .backdrop = static_cast<Backdrop>(below(2)),
                    .grow = below(5) - 2.0,
                    .feather = below(3) * 1.5};
    const int padding = 2 * below(9);

    // The second frame is the plate with its top rows scrambled anew.
    Padded plate(in, padding);
    Padded changed(in, padding);
    std::mt19937 again = random;
    plate.scramble(random);
    changed.scramble(again);
    std::fill_n(changed.image.planes[0], changed.image.strides[0] * (size.height / 3), 0);

    std::vector<Padded> outputs;
    outputs.reserve(4);
    for (const int threads : {1, 0}) {
      options.threads = threads;
      Stream stream(in, out, options);
      stream.setPlate(plate.view());
      for (const Padded* frame : {&plate, &changed})
        ASSERT_TRUE(stream.feed({frame->view(), outputs.emplace_back(out, padding).image}));
      stream.drain();
      ASSERT_TRUE(stream.fetch(Wait::yes) && stream.fetch(Wait::yes) && !stream.fetch(Wait::yes));
    }
    EXPECT_TRUE(outputs[0] == outputs[2] && outputs[1] == outputs[3]);
    EXPECT_TRUE(outputs[0].paddingIsUntouched() && outputs[1].paddingIsUntouched());
    PlanePool pool;
    const Plane alpha = readAlpha(checkedRaster(outputs[0].view(), "output"), Rect::of(size), pool);
    for (int y = 0; y < size.height; ++y)
      ASSERT_EQ(*std::max_element(alpha.row(y), alpha.row(y) + size.width), 0);
  }
}

TEST(Matte, AMovingSubjectLeavesNoTrail) {
  const auto at = [](int frame) { return person({.centre = frame < 6 ? 0.25F : 0.75F}); };
  const std::vector<Shot> shots =
      matte({.picture = [&](int frame) { return at(frame).over(room()); },
             .frames = 10,
             .options = {.window = 5}});
  EXPECT_EQ(shots[6].meanAlpha({0, 0, kWidth / 2, kHeight}), 0);
  EXPECT_EQ(shots[5].meanAlpha({kWidth / 2, 0, kWidth, kHeight}), 0);
  EXPECT_GT(shots[6].iou(at(6)), 0.97);
}

TEST(Matte, EachPresetAndEachPairOfAgentsFindsTheSubject) {
  for (const Options& options :
       {Options{.preset = Preset::fast}, Options{}, Options{.preset = Preset::best},
        Options{.agents = {false, true, true}}, Options{.agents = {true, false, true}},
        Options{.agents = {true, true, false}}}) {
    EXPECT_GT(matte({.picture = [](int frame) { return walker(frame).over(room()); },
                     .options = options})[7]
                  .iou(walker(7)),
              0.95)
        << options.agents.matting << options.agents.background << options.agents.smoothing;
  }
}

TEST(Matte, SensitivityDecidesAboutAFaintObject) {
  const Drawing wall = Drawing(kWidth, kHeight).fill({0, 0, kWidth, kHeight}, {120, 120, 120});
  const Box box{100, 60, 140, 100};
  const auto found = [&](double sensitivity) {
    const auto picture = [&](int) { return Drawing(wall).fill(box, {146, 140, 134}); };
    return matte({.picture = picture,
                  .frames = 3,
                  .plate = wall,
                  .options = {.sensitivity = sensitivity}})[2]
        .meanAlpha(box);
  };
  EXPECT_LT(found(0), 0.05);
  EXPECT_GT(found(1), 0.9);
}

}  // namespace
}  // namespace platematte::test
