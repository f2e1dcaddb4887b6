#include "common/errors.h"

#include <atomic>
#include <csignal>
#include <ctime>
#include <future>
#include <iostream>
#include <mutex>
#include <set>
#include <thread>
#include <vector>

namespace platematte::cli {
namespace {

std::atomic<bool> stopping = false;
std::atomic<std::time_t> firstSignalled = 0;

void onStopSignal(int signal) {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  std::time_t first = 0;
  stopping = true;
  // timeout(1) and job schedulers signal the process and then its group, which is one request.
  if (firstSignalled.compare_exchange_strong(first, now.tv_sec) || now.tv_sec - first < 2) return;
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

}  // namespace

void warn(const std::string& text) {
  static std::mutex mutex;
  static std::set<std::string> said;
  const std::scoped_lock lock(mutex);
  if (said.insert(text).second) std::cerr << "platematte: warning: " + text + ".\n";
}

void requireThreads(unsigned count) try {
  std::vector<std::jthread> threads;
  // The threads wait until the promise is destroyed, so that all of them exist at once.
  std::promise<void> promise;
  const std::shared_future<void> released = promise.get_future();
  while (threads.size() < count) threads.emplace_back([released] { released.wait(); });
} catch (const std::system_error&) {
  throw Failure("cannot start a thread; raise the limit on processes (ulimit -u) or on memory");
}

void catchStopSignals() {
  struct sigaction action {};
  action.sa_handler = onStopSignal;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  // A closed pipe and a file size limit are errors to be reported like any other.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

void requestStop() { stopping = true; }

bool stopRequested() { return stopping; }

}  // namespace platematte::cli
