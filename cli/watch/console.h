#pragma once

#include <chrono>
#include <map>
#include <mutex>
#include <string>

namespace platematte::cli {

// Standard output and standard error are each written by a thread of their own, so that a reader
// who stops reading stops nothing else. All of this is thread-safe.

/// Starts those threads, so that printing cannot fail for lack of one.
void openConsole();

/// Queues a line for standard output. If that cannot be written, the program is asked to stop.
void printEvent(const std::string& line);
/// Whether so many events wait that the reading of a file should wait too.
bool eventsAreBackedUp();
/// How many events have been dropped because too many waited.
std::uint64_t eventsNotPrinted();

/// Queues a line for standard error.
void printNotice(const std::string& text);

/// Waits for the queues, but not for long once the program is to stop. Throws a Failure if the last
/// events could not be written, unless their reader has gone, as head(1) does.
void flushConsole();

/// The warnings of one camera or service. A fault that lasts for weeks must not fill a log.
class Warnings {
 public:
  explicit Warnings(std::string owner) : owner_(std::move(owner)) {}

  /// Prints the text, unless something about `subject` was printed in the last minute.
  void warn(const std::string& subject, const std::string& text);

 private:
  std::string owner_;
  std::mutex mutex_;
  std::map<std::string, std::chrono::steady_clock::time_point> lastPrinted_;
};

}  // namespace platematte::cli
