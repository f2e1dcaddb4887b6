//                              ┌► propose ─┐                  ┌► prepare ─┐
//  shrink ─► repair ─► compare ┼► propose ─┼► tiles ─► unmix ─┼► prepare ─┼► solve ─► survey
//              ▲               └► ...     ─┘                  └► motion  ─┘    │         ▼
//              └─────────────────────── feedback ──────────────────────────────┘      refine
#include "stream/graph.h"

#include <oneapi/tbb/cache_aligned_allocator.h>
#include <oneapi/tbb/flow_graph.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/task_arena.h>

#include <atomic>
#include <list>
#include <map>
#include <mutex>
#include <thread>

namespace platematte {
namespace {

namespace flow = tbb::flow;

struct Ticket {
  JobPtr job;
  std::size_t number = 0;
};

using Step = flow::function_node<Ticket, Ticket>;
using Pair = std::tuple<Ticket, JobPtr>;
using Fork = flow::multifunction_node<Ticket, Pair>;

struct Sequencer : flow::sequencer_node<Ticket> {
  explicit Sequencer(flow::graph& graph)
      : sequencer_node(graph, [](const Ticket& ticket) { return ticket.number; }) {}
};

/// Nodes that work on one frame side by side. A frame goes to them all, and on when all have done.
class ParallelNodes {
 public:
  explicit ParallelNodes(flow::graph& graph)
      : graph_(graph),
        gather_(graph, flow::serial, [this](const Ticket& ticket, Gather::output_ports_type& out) {
          if (++arrived_[ticket.number] <= nodes_.size()) return;
          arrived_.erase(ticket.number);
          std::get<0>(out).try_put(ticket);
        }) {
    // This edge carries the frame if there is no node.
    flow::make_edge(entry_, gather_);
  }

  /// A serial node gets frames in the order in which they enter.
  void add(std::size_t concurrency, const std::function<void(Job&)>& work) {
    Step& node = nodes_.emplace_back(graph_, concurrency, [work](const Ticket& ticket) {
      work(*ticket.job);
      return ticket;
    });
    flow::make_edge(entry_, node);
    flow::make_edge(node, gather_);
  }

  void connect(flow::sender<Ticket>& from, flow::receiver<Ticket>& to) {
    flow::make_edge(from, entry_);
    flow::make_edge(flow::output_port<0>(gather_), to);
  }

 private:
  using Gather = flow::multifunction_node<Ticket, std::tuple<Ticket>>;

  flow::graph& graph_;
  flow::broadcast_node<Ticket> entry_{graph_};
  std::list<Step> nodes_;
  std::map<std::size_t, std::size_t> arrived_;  // by frame
  Gather gather_;
};

/// A graph waits for its tasks only when it is destroyed, and by then its nodes are gone.
class Quiescer {
 public:
  explicit Quiescer(flow::graph& graph) : graph_(graph) {}
  Quiescer(const Quiescer&) = delete;
  Quiescer& operator=(const Quiescer&) = delete;
  ~Quiescer() {
    try {
      graph_.cancel();
      graph_.wait_for_all();
    } catch (...) {
      // The failure that brought us here is already on its way to the caller.
    }
  }

 private:
  flow::graph& graph_;
};

/// oneTBB starts its workers when it first has a task, and throws a plain error if it cannot.
template <class Work>
void startingThreads(const Work& work) {
  try {
    work();
  } catch (const std::runtime_error& error) {
    throw Error(std::string("cannot start a thread: ") + error.what());
  }
}

/// oneTBB 2022 deadlocks if memory runs out while it makes its first arena. Here it can throw.
void makeRoomForArena() {
  constexpr std::size_t kBytes = std::size_t{256} << 10;
  tbb::cache_aligned_allocator<std::byte> allocator;
  allocator.deallocate(allocator.allocate(kBytes), kBytes);
}

}  // namespace

struct Graph::Nodes {
  Nodes(Stages& stages, std::function<void(JobPtr)> onFinished)
      : finished(std::move(onFinished)),
        shrink(inAnyOrder(stages, &Stages::shrink)),
        repair(graph, flow::serial,
               [&](const Pair& pair) {
                 Job& job = *std::get<0>(pair).job;
                 stages.repair(job, feedbackFor(job, std::get<1>(pair)).get());
                 return std::get<0>(pair);
               }),
        compare(inAnyOrder(stages, &Stages::compare)),
        tiles(inAnyOrder(stages, &Stages::chooseTiles)),
        unmix(inAnyOrder(stages, &Stages::unmix)),
        solve(graph, flow::serial,
              [&](const Ticket& ticket, Fork::output_ports_type& ports) {
                const std::vector<JobPtr> left = stages.solve(ticket.job);
                std::get<1>(ports).try_put(ticket.job->failure ? nullptr : ticket.job);
                for (const JobPtr& job : left) std::get<0>(ports).try_put({job, solved++});
              }),
        survey(inAnyOrder(stages, &Stages::survey)),
        refine(graph, flow::serial, [&](const Ticket& ticket) {
          stages.refine(*ticket.job);
          finished(ticket.job);
          return flow::continue_msg();
        }) {
    for (std::size_t i = 0; i < stages.agents().size(); ++i) {
      const SolverAgent::Steps steps = stages.agents()[i].agent->steps();
      if (steps.proposes) {
        propose.add(steps.inOrder ? flow::serial : flow::unlimited,
                    [&stages, i](Job& job) { stages.propose(job, i); });
      }
      if (steps.prepares)
        prepare.add(flow::unlimited, [&stages, i](Job& job) { stages.prepare(job, i); });
    }
    prepare.add(flow::unlimited, [&stages](Job& job) { stages.followMotion(job); });
    flow::make_edge(shrink, beforeRepair);
    flow::make_edge(beforeRepair, flow::input_port<0>(withFeedback));
    flow::make_edge(withFeedback, repair);
    flow::make_edge(repair, compare);
    flow::make_edge(compare, beforePropose);
    propose.connect(beforePropose, tiles);
    flow::make_edge(tiles, unmix);
    prepare.connect(unmix, beforeSolve);
    flow::make_edge(beforeSolve, solve);
    flow::make_edge(flow::output_port<0>(solve), survey);
    flow::make_edge(flow::output_port<1>(solve), flow::input_port<1>(withFeedback));
    flow::make_edge(survey, beforeRefine);
    flow::make_edge(beforeRefine, refine);
    for (int i = 0; i < Stages::kFeedbackLag; ++i)
      flow::input_port<1>(withFeedback).try_put(nullptr);
  }

  Step inAnyOrder(const Stages& stages, void (Stages::*stage)(Job&) const) {
    return {graph, flow::unlimited, [&stages, stage](const Ticket& ticket) {
              (stages.*stage)(*ticket.job);
              return ticket;
            }};
  }

  /// A request to empty the window goes round the loop like a frame, but neither takes a frame's
  /// feedback nor gives any.
  JobPtr feedbackFor(const Job& job, JobPtr arrived) {
    if (!arrived || arrived->isFrame()) feedback.push_back(std::move(arrived));
    if (!job.isFrame()) return nullptr;
    JobPtr oldest = std::move(feedback.front());
    feedback.pop_front();
    return oldest;
  }

  std::function<void(JobPtr)> finished;
  std::deque<JobPtr> feedback;  // repair's own; null for a frame that teaches nothing
  std::size_t solved = 0;
  tbb::task_group_context context{tbb::task_group_context::isolated};
  flow::graph graph{context};
  Step shrink;
  Sequencer beforeRepair{graph};
  flow::join_node<Pair> withFeedback{graph};
  flow::function_node<Pair, Ticket> repair;
  Step compare;
  Sequencer beforePropose{graph};
  ParallelNodes propose{graph};
  Step tiles;
  Step unmix;
  ParallelNodes prepare{graph};
  Sequencer beforeSolve{graph};
  Fork solve;
  Step survey;
  Sequencer beforeRefine{graph};
  flow::function_node<Ticket> refine;
  Quiescer quiescer{graph};  // last, so that it is destroyed first
};

struct Graph::Runner {
  explicit Runner(int wanted)
      : arena(std::min(wanted > 0 ? wanted : kMaxThreads, tbb::info::default_concurrency())) {}

  tbb::task_arena arena;
  std::thread driver;
  std::once_flag halted;
  std::atomic<bool> broken = false;
};

Graph::Graph(Stages& stages, int threads, std::function<void(JobPtr)> finished)
    : runner_(std::make_unique<Runner>(threads)) {
  makeRoomForArena();
  // A graph runs in the arena in which it was built.
  startingThreads([&] {
    runner_->arena.execute([&] { nodes_ = std::make_unique<Nodes>(stages, std::move(finished)); });
  });
  // oneTBB has one worker fewer than there are CPUs, and so none on one CPU. The last place is
  // for a thread that waits on the graph, which the caller's cannot do: it has frames to feed.
  const auto drive = [this] {
    try {
      runner_->arena.execute([this] { nodes_->graph.wait_for_all(); });
    } catch (...) {
      runner_->broken = true;
    }
  };
  nodes_->graph.reserve_wait();
  try {
    startingThreads([&] { runner_->driver = std::thread(drive); });
  } catch (...) {
    nodes_->graph.release_wait();
    throw;
  }
}

Graph::~Graph() { halt(); }

void Graph::halt() {
  std::call_once(runner_->halted, [this] {
    nodes_->graph.release_wait();
    runner_->driver.join();
  });
}

bool Graph::broken() {
  if (nodes_->context.is_group_execution_cancelled()) runner_->broken = true;
  if (runner_->broken) halt();
  return runner_->broken;
}

void Graph::put(JobPtr job) {
  startingThreads([&] { nodes_->shrink.try_put({std::move(job), fed_}); });
  ++fed_;
}

int Graph::threads() const { return runner_->arena.max_concurrency(); }

}  // namespace platematte
