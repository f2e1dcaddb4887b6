#pragma once

#include <array>
#include <cstddef>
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
};

struct WeightedAgent {
  std::shared_ptr<Agent> agent;
  double weight = 1;  ///< From 0.001 to 1000. Each built-in agent has 1.

  bool operator==(const WeightedAgent&) const = default;
};

}  // namespace platematte
