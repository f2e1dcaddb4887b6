//  put ─► shrink ─► repair ─► weigh ─► agree ─► guide ─► cut ─► finished
//                     ▲                  │
//                     └──── lessons ─────┘
#include "stream/graph.h"

#include <oneapi/tbb/flow_graph.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/task_arena.h>

#include <atomic>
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

}  // namespace

struct Graph::Nodes {
  Nodes(Stages& stages, std::function<void(JobPtr)> onFinished)
      : finished(std::move(onFinished)),
        shrink(graph, flow::unlimited,
               [&](const Ticket& ticket) {
                 stages.shrink(*ticket.job);
                 return ticket;
               }),
        repair(graph, flow::serial,
               [&](const Pair& pair) {
                 stages.repair(*std::get<0>(pair).job, std::get<1>(pair).get());
                 return std::get<0>(pair);
               }),
        weigh(graph, flow::unlimited,
              [&](const Ticket& ticket) {
                stages.weigh(*ticket.job);
                return ticket;
              }),
        agree(graph, flow::serial,
              [&](const Ticket& ticket, Fork::output_ports_type& ports) {
                const std::vector<JobPtr> left = stages.agree(ticket.job);
                std::get<1>(ports).try_put(
                    ticket.job->isFrame() && !ticket.job->failure ? ticket.job : nullptr);
                for (const JobPtr& job : left) std::get<0>(ports).try_put({job, agreed++});
              }),
        guide(graph, flow::unlimited,
              [&](const Ticket& ticket) {
                stages.guide(*ticket.job);
                return ticket;
              }),
        cut(graph, flow::serial, [&](const Ticket& ticket) {
          stages.cut(*ticket.job);
          finished(ticket.job);
          return flow::continue_msg();
        }) {
    flow::make_edge(shrink, beforeRepair);
    flow::make_edge(beforeRepair, flow::input_port<0>(withLesson));
    flow::make_edge(withLesson, repair);
    flow::make_edge(repair, weigh);
    flow::make_edge(weigh, beforeAgree);
    flow::make_edge(beforeAgree, agree);
    flow::make_edge(flow::output_port<0>(agree), guide);
    flow::make_edge(flow::output_port<1>(agree), flow::input_port<1>(withLesson));
    flow::make_edge(guide, beforeCut);
    flow::make_edge(beforeCut, cut);
    for (int i = 0; i < Stages::kLessonLag; ++i) flow::input_port<1>(withLesson).try_put(nullptr);
  }

  std::function<void(JobPtr)> finished;
  std::size_t agreed = 0;
  tbb::task_group_context context{tbb::task_group_context::isolated};
  flow::graph graph{context};
  Step shrink;
  Sequencer beforeRepair{graph};
  flow::join_node<Pair> withLesson{graph};
  flow::function_node<Pair, Ticket> repair;
  Step weigh;
  Sequencer beforeAgree{graph};
  Fork agree;
  Step guide;
  Sequencer beforeCut{graph};
  flow::function_node<Ticket> cut;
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
