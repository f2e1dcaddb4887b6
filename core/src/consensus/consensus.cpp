#include "consensus/consensus.h"

namespace platematte {

Consensus::Consensus(std::vector<Member> agents, int window)
    : agents_(std::move(agents)), window_(window) {
  float total = 0;
  for (const Member& member : agents_) total += member.weight;
  for (Member& member : agents_) member.weight /= total;
}

void Consensus::prepare(Layer& layer) const {
  if (layer.scene.active.empty()) return;
  layer.seats.resize(agents_.size());
  parallelFor(static_cast<int>(agents_.size()), [&](int i) {
    layer.seats[i].weight = agents_[i].weight;
    layer.seats[i].workings = agents_[i].agent->prepare(layer.scene);
  });
}

std::shared_ptr<Layer> Consensus::push(std::shared_ptr<Layer> layer) {
  const Layer* previous = layers_.empty() ? boundary_.get() : layers_.back().get();
  if (!layer->scene.active.empty()) {
    startLayer(*layer, previous);
    for (std::size_t i = 0; layer->startsFrom(previous) && i < agents_.size(); ++i) {
      if (const Workings* workings = previous->seats[i].workings.get())
        agents_[i].agent->carryOver(*workings, layer->turn(i));
    }
  }
  if (boundary_) boundary_->seats.clear();
  layers_.push_back(std::move(layer));
  iterate();
  return layers_.size() == window_ ? release() : nullptr;
}

std::shared_ptr<Layer> Consensus::drainOne() {
  if (layers_.empty()) {
    reset();
    return nullptr;
  }
  iterate();
  return release();
}

void Consensus::reset() {
  layers_.clear();
  boundary_.reset();
}

std::shared_ptr<Layer> Consensus::release() {
  boundary_ = std::move(layers_.front());
  layers_.pop_front();
  // The newest frame's seats are the next one's start.
  if (!layers_.empty()) boundary_->seats.clear();
  return boundary_;
}

void Consensus::iterate() {
  const int iterations = divideUp(static_cast<int>(layers_.back()->scene.tuning.iterations),
                                  static_cast<int>(window_));
  // An empty frame parts the window into stretches that have nothing to do with each other.
  std::vector<Layer*> stretch;
  const Layer* before = window_ > 1 ? boundary_.get() : nullptr;
  for (std::size_t i = 0; i <= layers_.size(); ++i) {
    if (i < layers_.size() && layers_[i]->matte) {
      stretch.push_back(layers_[i].get());
      continue;
    }
    for (int done = 0; !stretch.empty() && done < iterations; ++done) {
      if (iterateOnce(stretch, before)) break;
    }
    stretch.clear();
    before = i < layers_.size() ? layers_[i].get() : nullptr;
  }
}

bool Consensus::iterateOnce(std::span<Layer* const> layers, const Layer* before) {
  const Plane empty = before != nullptr && !before->matte ? layers[0]->matte.filled(0) : Plane();
  const Plane& boundary = before != nullptr && before->matte ? before->matte : empty;
  parallelFor(static_cast<int>(agents_.size()), [&](int i) {
    std::vector<Turn> turns;
    for (Layer* layer : layers) turns.push_back(layer->turn(i));
    agents_[i].agent->apply(turns, boundary);
  });
  bool converged = true;
  for (Layer* layer : layers) {
    reconcile(*layer);
    ++layer->iterations;
    layer->stop = layer->residual < layer->scene.tuning.tolerance ? StopReason::converged
                                                                  : StopReason::iterationLimit;
    converged = converged && layer->stop == StopReason::converged;
  }
  return converged;
}

}  // namespace platematte
