// What a stream keeps, and what it lets go, across drains, flushes, masks and frames that fail.
#include <gmock/gmock.h>

#include <atomic>
#include <thread>

#include "support/footage.h"

namespace platematte::test {
namespace {

constexpr VideoFormat kFormat{PixelFormat::rgba, kWidth, kHeight};

/// A stream that is shown one frame at a time.
struct Live {
  explicit Live(Options options) : stream(kFormat, kFormat, undelayed(std::move(options))) {}

  static Options undelayed(Options options) {
    options.window = 1;
    return options;
  }

  Shot show(const Drawing& drawing) {
    Shot shot{drawing.photograph(), Picture(kFormat)};
    EXPECT_TRUE(stream.feed({shot.input.image(), shot.output.mutableImage(), {}, frames++}));
    shot.summary = stream.fetch(Wait::yes).value();
    return shot;
  }

  [[nodiscard]] std::vector<std::uint8_t> plate() const {
    const Picture picture = stream.plate().value();
    const Image image = picture.image();
    return {image.planes[0], image.planes[0] + image.strides[0] * kHeight};
  }

  Stream stream;
  std::uint64_t frames = 0;
};

TEST(Recovery, AFlushAfterADrainForgetsTheObjects) {
  Live live({.objects = true, .minDuration = 0});
  live.stream.setPlate(room().photograph().image());
  for (int frame = 0; frame < 11; ++frame) live.show(walker(frame).over(room()));
  ASSERT_EQ(live.show(walker(11).over(room())).summary.objects.size(), 1U);
  live.stream.drain();
  live.stream.flush();
  EXPECT_TRUE(live.show(room()).summary.objects.empty());
}

TEST(Recovery, AGreyMaskClearsBothTheAlphaAndTheObjectsOrNeither) {
  for (const float grey : {100.0F, 135.0F, 190.0F}) {
    Live live({.objects = true, .minDuration = 0});
    live.stream.setPlate(room().photograph().image());
    live.stream.setIgnoreMask(Drawing(kWidth, kHeight)
                                  .fill({0, 0, kWidth, kHeight}, {grey, grey, grey})
                                  .photograph()
                                  .image());
    for (int frame = 0; frame < 11; ++frame) live.show(walker(frame).over(room()));
    const Shot last = live.show(walker(11).over(room()));
    EXPECT_EQ(last.cover() == 0, grey > 128) << grey;
    EXPECT_EQ(last.summary.objects.empty(), grey > 128) << grey;
  }
}

TEST(Recovery, DrainsTakeNothingFromWhatThePlateLearns) {
  // A patch that brightens too slowly to be a subject, so that only feedback can teach it.
  const auto at = [](int frame) {
    const float level = 120 + 0.25F * static_cast<float>(frame);
    return Drawing(room()).fill({20, 20, 60, 60}, {level, level, level});
  };
  std::vector<std::vector<std::uint8_t>> views;
  for (const bool drains : {false, true}) {
    Live live({.view = View::plate});
    live.stream.setPlate(at(0).photograph().image());
    for (int frame = 0; frame < 30; ++frame) {
      live.show(at(frame));
      if (drains) live.stream.drain();
    }
    views.push_back(bytesOf(live.show(at(30)).output));
  }
  EXPECT_TRUE(views[0] == views[1]);
}

/// Fails one frame, after the plate stage has had it.
class Stumbling : public Agent {
 public:
  explicit Stumbling(std::uint64_t tag) : tag_(tag) {}
  void apply(std::span<const AgentFrame> /*window*/) override {}
  bool propose(const AgentProposal& proposal) override {
    if (proposal.tag == tag_) throw std::runtime_error("stumbled");
    return false;
  }

 private:
  std::uint64_t tag_;
};

TEST(Recovery, AFailedFrameReachesTheFullSizePlateAsItDoesTheSmallOne) {
  constexpr std::uint64_t kFailing = 3;
  std::vector<std::vector<std::uint8_t>> plates;
  for (const bool fails : {false, true}) {
    Live live({.agents = {.own = {{std::make_shared<Stumbling>(fails ? kFailing : 99)}}}});
    while (live.frames < kFailing) live.show(room());
    // The plate is still being averaged from the frames.
    const Drawing brighter = room().exposed(1.02F);
    const std::vector<std::uint8_t> before = live.plate();
    if (fails) {
      EXPECT_THROW(live.show(brighter), std::runtime_error);
    } else {
      live.show(brighter);
    }
    plates.push_back(live.plate());
    EXPECT_FALSE(plates.back() == before);
  }
  EXPECT_TRUE(plates[0] == plates[1]);
}

TEST(Recovery, ReadingThePlateWhileItIsPatchedChangesNothing) {
  std::vector<std::vector<std::uint8_t>> plates;
  for (const bool reads : {false, true}) {
    Live live({});
    live.show(room());
    {
      const std::jthread reader([&](const std::stop_token& stop) {
        while (reads && !stop.stop_requested()) EXPECT_TRUE(live.stream.plate());
      });
      for (int frame = 0; frame < 8; ++frame) live.show(walker(frame).over(room()));
    }
    plates.push_back(live.plate());
  }
  EXPECT_TRUE(plates[0] == plates[1]);
}

}  // namespace
}  // namespace platematte::test
