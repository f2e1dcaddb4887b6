#include "consensus/consensus.h"

#include <utility>

namespace platematte {

Consensus::Consensus(std::vector<Participant> agents, int window)
    : agents_(std::move(agents)), window_(window) {
  std::erase_if(agents_, [](const Participant& one) { return one.weight == 0; });
  float total = 0;
  for (const Participant& one : agents_) total += one.weight;
  for (Participant& one : agents_) one.weight /= total;
}

std::shared_ptr<const FrameState> Consensus::push(std::shared_ptr<const Problem> problem,
                                                  std::shared_ptr<const Motion> motion,
                                                  std::vector<std::unique_ptr<AgentCache>> caches) {
  auto frame = std::make_shared<FrameState>(FrameState{std::move(problem), std::move(motion)});
  const FrameState* previous = newest();
  if (!frame->problem->active.empty()) {
    for (std::size_t i = 0; i < agents_.size(); ++i)
      frame->agents.push_back({.weight = agents_[i].weight, .cache = std::move(caches[i])});
    initialise(*frame, previous, std::exchange(spare_, {}));
    for (std::size_t i = 0; frame->startsFrom(previous) && i < agents_.size(); ++i) {
      if (const AgentCache* cache = previous->agents[i].cache.get())
        agents_[i].agent->warmStart(*cache, frame->stepOf(i));
    }
  }
  if (boundary_) retire(*boundary_);
  frames_.push_back(std::move(frame));
  iterate();
  return frames_.size() == window_ ? release() : nullptr;
}

std::shared_ptr<const FrameState> Consensus::drainOne() {
  iterate();
  return release();
}

void Consensus::reset() {
  frames_.clear();
  boundary_.reset();
}

std::shared_ptr<const FrameState> Consensus::release() {
  boundary_ = std::move(frames_.front());
  frames_.pop_front();
  // The newest frame's variables are the next one's start.
  if (!frames_.empty()) retire(*boundary_);
  return boundary_;
}

void Consensus::retire(FrameState& frame) {
  const std::shared_ptr<const Problem> problem = std::move(frame.problem);
  frame.motion.reset();
  if (frame.agents.empty()) return;
  for (AgentState& agent : frame.agents) agent.cache.reset();
  spare_ = {std::exchange(frame.agents, {}), problem->active, problem->solid};
}

void Consensus::iterate() {
  const int iterations = divideUp(static_cast<int>(frames_.back()->problem->tuning.iterations),
                                  static_cast<int>(window_));
  // An empty frame parts the window into stretches that have nothing to do with each other.
  std::vector<FrameState*> stretch;
  const FrameState* before = window_ > 1 ? boundary_.get() : nullptr;
  for (std::size_t i = 0; i <= frames_.size(); ++i) {
    if (i < frames_.size() && frames_[i]->matte) {
      stretch.push_back(frames_[i].get());
      continue;
    }
    for (int done = 0; !stretch.empty() && done < iterations; ++done) {
      if (iterateOnce(stretch, before)) break;
    }
    stretch.clear();
    before = i < frames_.size() ? frames_[i].get() : nullptr;
  }
}

bool Consensus::iterateOnce(std::span<FrameState* const> frames, const FrameState* before) {
  const Plane empty = before != nullptr && !before->matte ? frames[0]->matte.filled(0) : Plane();
  const Plane& boundary = before != nullptr && before->matte ? before->matte : empty;
  parallelFor(static_cast<int>(agents_.size()), [&](int i) {
    std::vector<AgentStep> steps;
    for (FrameState* frame : frames) steps.push_back(frame->stepOf(i));
    agents_[i].agent->apply(steps, boundary);
  });
  bool converged = true;
  for (FrameState* frame : frames) {
    mannStep(*frame);
    ++frame->iterations;
    frame->stop = frame->residual < frame->problem->tuning.tolerance ? StopReason::converged
                                                                     : StopReason::iterationLimit;
    converged = converged && frame->stop == StopReason::converged;
  }
  return converged;
}

}  // namespace platematte
