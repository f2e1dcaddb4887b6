// A program's own agents, through the public API.
#include <gmock/gmock.h>

#include <atomic>
#include <cmath>

#include "support/footage.h"

namespace platematte::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

/// Answers each pixel by a rule.
class Rule : public Agent {
 public:
  using Answer = std::function<float(const AgentFrame&, int x, int y)>;
  explicit Rule(Answer answer) : answer_(std::move(answer)) {}

  void apply(std::span<const AgentFrame> window) override {
    for (const AgentFrame& frame : window) {
      for (int y = 0; y < frame.output.height; ++y) {
        for (int x = 0; x < frame.output.width; ++x) frame.output(x, y) = answer_(frame, x, y);
      }
    }
  }

 private:
  Answer answer_;
};

WeightedAgent rule(Rule::Answer answer, double weight = 1) {
  return {std::make_shared<Rule>(std::move(answer)), weight};
}

Shot shoot(const Options& options) {
  return matte(
      {.picture = [](int) { return person().over(room()); }, .frames = 2, .options = options})[1];
}

TEST(OwnAgents, OneCanReplaceTheBuiltInOnesAndSeesFrameAndPlate) {
  const WeightedAgent difference = rule([](const AgentFrame& frame, int x, int y) {
    float distance = 0;
    for (int c = 0; c < 3; ++c) distance += std::abs(frame.frame[c](x, y) - frame.plate[c](x, y));
    return distance > 20 ? 1.0F : 0.0F;
  });
  EXPECT_GT(
      shoot({.preset = Preset::paper, .agents = {false, false, false, {difference}}}).iou(person()),
      0.9);
}

TEST(OwnAgents, TheConsensusFollowsTheirWeights) {
  const auto pullTo = [](float level, double weight) {
    return rule(
        [=](const AgentFrame& frame, int x, int y) { return (frame.input(x, y) + level) / 2; },
        weight);
  };
  const Shot shot = shoot(
      {.preset = Preset::paper, .agents = {false, false, false, {pullTo(0, 3), pullTo(1, 1)}}});
  EXPECT_NEAR(shot.cover(), 0.25, 0.005);
}

TEST(OwnAgents, OneThatFailsCostsOnlyTheFramesInTheWindow) {
  float answer = NAN;
  const VideoFormat format{PixelFormat::rgba, kWidth, kHeight};
  const WeightedAgent fickle = rule([&](const AgentFrame& frame, int x, int y) {
    if (answer < 0) throw std::domain_error("its own");
    return frame.input(x, y) * answer;
  });
  Shot shot{person().over(room()).photograph(), Picture(format)};
  Stream stream(format, format, {.window = 1, .agents = {.own = {fickle}}});
  stream.setPlate(room().photograph().image());
  const auto step = [&] {
    ASSERT_TRUE(stream.feed({shot.input.image(), shot.output.mutableImage()}));
    stream.fetch(Wait::yes);
  };
  EXPECT_THAT(step, ThrowsMessage<Error>(HasSubstr("not a number")));
  answer = -1;
  EXPECT_THAT(step, ThrowsMessage<std::domain_error>("its own"));
  answer = 1;
  step();
  EXPECT_GT(shot.iou(person()), 0.95);
}

TEST(OwnAgents, AFailureInADrainFailsEveryFrameThatIsLeft) {
  std::atomic<bool> failing = false;
  const WeightedAgent fickle = rule(
      [&](const AgentFrame& frame, int x, int y) { return failing ? NAN : frame.input(x, y); });
  const VideoFormat format{PixelFormat::rgba, kWidth, kHeight};
  const Picture input = person().over(room()).photograph();
  std::vector<Picture> outputs(3, Picture(format));
  Stream stream(format, format, {.window = 3, .agents = {.own = {fickle}}});
  stream.setPlate(room().photograph().image());
  for (Picture& output : outputs) ASSERT_TRUE(stream.feed({input.image(), output.mutableImage()}));
  ASSERT_TRUE(stream.fetch(Wait::yes));
  failing = true;
  stream.drain();
  EXPECT_THROW(stream.fetch(Wait::yes), Error);
  EXPECT_THROW(stream.fetch(Wait::yes), Error);
}

/// Knows from the frame's tag where a subject is, as a depth camera or a tracker might.
class Oracle : public Agent {
 public:
  static Box boxIn(std::uint64_t tag) {
    const int left = 40 + 30 * static_cast<int>(tag);
    return {left, 50, left + 50, 120};
  }

  bool propose(const AgentProposal& proposal) override {
    tags.push_back(proposal.tag);
    const Box box = boxIn(proposal.tag);
    for (int y = 0; y < proposal.matte.height; ++y) {
      for (int x = 0; x < proposal.matte.width; ++x) {
        const bool across = x * proposal.scale >= box.left && x * proposal.scale < box.right;
        const bool down = y * proposal.scale >= box.top && y * proposal.scale < box.bottom;
        proposal.matte(x, y) = across && down ? 1 : 0;
        proposal.confidence(x, y) = 1;
      }
    }
    return true;
  }

  void apply(std::span<const AgentFrame> window) override {
    for (const AgentFrame& frame : window) {
      for (int y = 0; y < frame.output.height; ++y) {
        for (int x = 0; x < frame.output.width; ++x)
          frame.output(x, y) += frame.confidence(x, y) * (frame.proposal(x, y) - frame.input(x, y));
      }
    }
  }

  std::vector<std::uint64_t> tags;
};

TEST(OwnAgents, OneCanFindASubjectThatEqualsThePlate) {
  for (const Preset preset : {Preset::fast, Preset::balanced, Preset::best}) {
    const auto oracle = std::make_shared<Oracle>();
    Footage footage{.picture = [](int) { return room(); }, .frames = 4, .options = {preset}};
    EXPECT_EQ(matte(footage).back().cover(), 0);
    footage.options.agents.own = {{oracle, 20}};
    for (const Shot& shot : matte(footage)) {
      const Drawing truth = Drawing(kWidth, kHeight).fill(Oracle::boxIn(shot.summary.tag), {});
      EXPECT_GT(shot.iou(truth), 0.95) << static_cast<int>(preset) << " " << shot.summary.tag;
    }
    EXPECT_THAT(oracle->tags, testing::ElementsAre(0, 1, 2, 3));
  }
}

TEST(OwnAgents, AProposalThatIsNotANumberFailsItsFrame) {
  struct Broken : Oracle {
    bool propose(const AgentProposal& proposal) override {
      proposal.confidence(3, 3) = NAN;
      return true;
    }
  };
  EXPECT_THAT([] { shoot({.agents = {.own = {{std::make_shared<Broken>()}}}}); },
              ThrowsMessage<Error>(HasSubstr("not a number")));
}

TEST(OwnAgents, ANullOneAndABadWeightAreRefused) {
  EXPECT_THAT([] { Options{.agents = {.own = {{}}}}.validate(); },
              ThrowsMessage<Error>(HasSubstr("null")));
  EXPECT_THAT([] { Options{.agents = {.own = {rule({}, 0)}}}.validate(); },
              ThrowsMessage<Error>(HasSubstr("weight is 0")));
}

TEST(Denoiser, Bm3dCanStandInForTotalVariation) {
  const Shot shot = shoot({.denoiser = Denoiser::bm3d});
  EXPECT_GT(shot.iou(person()), 0.95);
  EXPECT_NE(bytesOf(shot.output), bytesOf(shoot({}).output));
}

}  // namespace
}  // namespace platematte::test
