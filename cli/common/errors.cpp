#include "common/errors.h"

#include <atomic>
#include <csignal>
#include <ctime>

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
