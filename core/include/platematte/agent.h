#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "platematte/error.h"

namespace platematte {

/// Borrowed floats at the solver's working size, whose sides are padded to multiples of 16.
template <class Float>
struct FloatPlane {
  Float* data = nullptr;
  std::ptrdiff_t stride = 0;  ///< In floats.
  int width = 0;
  int height = 0;

  Float& operator()(int x, int y) const { return data[y * stride + x]; }
};

/// One frame of the window. Colours are BT.601 luma from 0 to 255, and two chromas about 0.
struct AgentFrame {
  std::array<FloatPlane<const float>, 3> frame;
  std::array<FloatPlane<const float>, 3> plate;  ///< As repaired for this frame.
  FloatPlane<const float> input;  ///< The matte plus this agent's tension, so not within 0 and 1.
  FloatPlane<float> output;       ///< Comes as a copy of the input.
  std::uint64_t tag = 0;          ///< As the frame was fed.
  /// What this agent proposed for the frame. Their data is null if it proposed nothing.
  FloatPlane<const float> proposal;
  FloatPlane<const float> confidence;
};

/// One frame, for an agent's proposal. Colours are as in AgentFrame.
struct AgentProposal {
  std::array<FloatPlane<const float>, 3> frame;
  std::array<FloatPlane<const float>, 3> plate;
  int scale = 1;            ///< The frame's pixels to one of these, each way, from the top left.
  std::uint64_t tag = 0;    ///< As the frame was fed.
  FloatPlane<float> matte;  ///< From 0 to 1. Comes as 0.
  FloatPlane<float> confidence;  ///< From 0 to 1. Comes as 0, which is no opinion.
};

/// Maps a matte to a better one, as a denoiser or a proximal map does. The consensus is the matte
/// on which all agents agree.
class PLATEMATTE_API Agent {
 public:
  virtual ~Agent() = default;

  /// Sets the outputs of consecutive frames, oldest first. Only the tiles that are in doubt take
  /// the answer. It is called on the stream's threads, but by each stream once at a time. If it
  /// throws, or answers NaN, the frames in the window fail: Stream::fetch() throws for each.
  virtual void apply(std::span<const AgentFrame> window) = 0;

  /// May propose a matte for the whole picture, and returns whether it did. The consensus starts
  /// from the proposals, and solves every tile in which one is in doubt or two disagree. Where
  /// the confidence is 1 and the consensus agrees, the full-size edges do not overrule it.
  ///
  /// It is called once for each frame whose plate fits, in order and by each stream once at a
  /// time, but while apply() may be running on earlier frames. It fails as apply() does.
  virtual bool propose(const AgentProposal& /*proposal*/) { return false; }
};

struct WeightedAgent {
  std::shared_ptr<Agent> agent;
  double weight = 1;  ///< From 0.001 to 1000. The learned agent has 2, the others 1.

  bool operator==(const WeightedAgent&) const = default;
};

}  // namespace platematte
