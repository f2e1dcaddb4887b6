#pragma once

#include <functional>
#include <memory>

#include "stream/stages.h"

namespace platematte {

/// Runs the stages as a oneTBB flow graph, in an arena of its own, on several frames at once.
class Graph {
 public:
  /// `finished` gets every job in order, on a worker thread, and must not throw.
  Graph(Stages& stages, int threads, std::function<void(JobPtr)> finished);
  /// Waits for the work that is under way.
  ~Graph();
  Graph(const Graph&) = delete;
  Graph& operator=(const Graph&) = delete;

  /// Does not wait. The caller bounds the number of jobs.
  void put(JobPtr job);

  /// Whether the graph itself has run out of memory. If so, this waits until no stage is
  /// running, and no more jobs will finish.
  [[nodiscard]] bool broken();

  [[nodiscard]] int threads() const;

 private:
  void halt();

  struct Nodes;
  struct Runner;
  std::unique_ptr<Runner> runner_;
  std::unique_ptr<Nodes> nodes_;
  std::size_t fed_ = 0;
};

}  // namespace platematte
