#include "common/errors.h"

#include <atomic>
#include <csignal>

namespace platematte::cli {
namespace {

std::atomic<bool> stopping = false;

}  // namespace

void catchStopSignals() {
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) { stopping = true; };
  action.sa_flags = SA_RESTART | SA_RESETHAND;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  // A closed pipe and a file size limit are errors to be reported like any other.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

void requestStop() { stopping = true; }

bool stopRequested() { return stopping; }

}  // namespace platematte::cli
