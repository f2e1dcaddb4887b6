#include "watch/console.h"

#include <glib.h>
#include <poll.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>

#include "common/errors.h"
#include "watch/outbox.h"

namespace platematte::cli {
namespace {

constexpr std::size_t kMostWaitingEvents = 10'000;
constexpr std::size_t kMostWaitingNotices = 1000;
constexpr std::chrono::duration<double> kForEver = std::chrono::duration<double>::max();

std::atomic<int> outputError = 0;

/// Returns errno, or 0. It goes round stdio, whose lock a stalled write would hold against exit().
int writeAll(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = write(descriptor, text.data(), text.size());
    if (written >= 0) {
      text.remove_prefix(written);
    } else if (errno == EAGAIN) {
      pollfd ready{descriptor, POLLOUT, 0};
      poll(&ready, 1, -1);
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return 0;
}

// Neither is ever destroyed, as a thread that is stuck in the network may print during exit().
Outbox& events() {
  static Outbox& outbox = *new Outbox(kMostWaitingEvents, [](const std::string& line) {
    if (outputError == 0) outputError = writeAll(STDOUT_FILENO, line);
    if (outputError != 0) requestStop();
    return true;
  });
  return outbox;
}

Outbox& notices() {
  static Outbox& outbox = *new Outbox(kMostWaitingNotices, [](const std::string& line) {
    writeAll(STDERR_FILENO, line);
    return true;
  });
  return outbox;
}

}  // namespace

void openConsole() {
  events();
  notices();
}

void printEvent(const std::string& line) {
  static Warnings warnings("standard output");
  if (!events().push(line + '\n'))
    warnings.warn("full", "nobody reads it, so its oldest events are being dropped");
}

bool eventsAreBackedUp() { return events().isHalfFull(); }

std::uint64_t eventsNotPrinted() { return events().dropped(); }

void printNotice(const std::string& text) { notices().push("platematte: " + text + '\n'); }

void flushConsole() {
  const std::size_t unwritten = events().flush(kForEver);
  if (unwritten > 0) printNotice("nobody reads standard output");
  // With standard error stalled as well, the message of a failure would block for ever.
  if (notices().flush(kForEver) > 0) _exit(1);
  if (unwritten > 0) throw Failure(std::to_string(unwritten) + " events could not be written");
  if (outputError != 0 && outputError != EPIPE)
    throw Failure(std::string("cannot write events to standard output: ") +
                  g_strerror(outputError));
}

void Warnings::warn(const std::string& subject, const std::string& text) {
  const std::scoped_lock lock(mutex_);
  const auto now = std::chrono::steady_clock::now();
  const auto [printed, first] = lastPrinted_.emplace(subject, now);
  if (!first && now - printed->second < std::chrono::minutes(1)) return;
  printed->second = now;
  printNotice(owner_ + ": " + text);
}

}  // namespace platematte::cli
