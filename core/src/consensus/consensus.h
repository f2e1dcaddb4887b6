#pragma once

#include <deque>

#include "consensus/layer.h"

namespace platematte {

struct Member {
  std::shared_ptr<const SolverAgent> agent;
  float weight = 1;
};

/// Multi-agent consensus equilibrium over a sliding window of frames. A frame's iterations are
/// spread over its stay, and when it has left it is the window's fixed boundary.
class Consensus {
 public:
  Consensus(std::vector<Member> agents, int window);

  /// Has each agent do its work on the frame alone.
  void prepare(Layer& layer) const;

  /// Takes in a prepared frame and iterates. Returns the frame that leaves, if the window is full.
  std::shared_ptr<Layer> push(std::shared_ptr<Layer> layer);

  /// Finishes and returns the oldest frame. When there is none, the next frame starts afresh.
  std::shared_ptr<Layer> drainOne();

  /// Drops every frame.
  void reset();

 private:
  void iterate();
  /// `layers` are consecutive and not empty. Returns whether all have converged.
  bool iterateOnce(std::span<Layer* const> layers, const Layer* before);
  std::shared_ptr<Layer> release();

  std::vector<Member> agents_;
  std::size_t window_;
  std::deque<std::shared_ptr<Layer>> layers_;
  std::shared_ptr<Layer> boundary_;
};

}  // namespace platematte
