#pragma once

#include <deque>

#include "consensus/frame_state.h"

namespace platematte {

/// Multi-agent consensus equilibrium over a sliding window of frames. A frame's iterations are
/// spread over its stay, and when it has left it is the window's fixed boundary.
class Consensus {
 public:
  /// Agents without weight come last.
  Consensus(std::vector<Participant> agents, int window);

  /// Takes in a frame, with its motion and what each agent has prepared, and iterates. Returns the
  /// frame that leaves, if the window is full.
  std::shared_ptr<const FrameState> push(std::shared_ptr<const Problem> problem,
                                         std::shared_ptr<const Motion> motion,
                                         std::vector<std::unique_ptr<AgentCache>> caches);

  /// The matte of the frame that was pushed last, as far as it has got. Absent if it is empty.
  [[nodiscard]] const Plane& newestMatte() const { return newest()->matte; }

  /// Finishes and returns the oldest frame. There must be one.
  std::shared_ptr<const FrameState> drainOne();

  /// Drops every frame, so that the next one starts afresh.
  void reset();

 private:
  [[nodiscard]] const FrameState* newest() const {
    return frames_.empty() ? boundary_.get() : frames_.back().get();
  }
  void iterate();
  /// `frames` are consecutive and not empty. Returns whether all have converged.
  bool iterateOnce(std::span<FrameState* const> frames, const FrameState* before);
  std::shared_ptr<const FrameState> release();
  /// Keeps only the matte and the figures.
  void retire(FrameState& frame);

  std::vector<Participant> agents_;
  std::size_t window_;
  std::deque<std::shared_ptr<FrameState>> frames_;
  std::shared_ptr<FrameState> boundary_;
  SpareVariables spare_;
};

}  // namespace platematte
