#pragma once

#include <stdexcept>
#include <string>

namespace platematte::cli {

/// Ends the program with status 1. The message is one sentence, without its full stop.
class Failure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Ends it with status 2.
class UsageError : public Failure {
 public:
  using Failure::Failure;
};

/// The input stopped early, or the user did. What has been made so far is worth keeping.
class CutShort : public Failure {
 public:
  using Failure::Failure;
};

inline std::string inQuotes(const std::string& text) { return '"' + text + '"'; }

/// Prints a sentence on stderr, once, about something that the result lacks.
void warn(const std::string& text);

/// Throws a Failure unless this many more threads can be started. GLib aborts or hangs when it
/// cannot start one, and some codecs blame something else.
void requireThreads(unsigned count);

/// From now on SIGINT and SIGTERM only set a flag. Another, seconds later, ends the program.
void catchStopSignals();
void requestStop();
bool stopRequested();

inline void throwIfStopped() {
  if (stopRequested()) throw CutShort("interrupted");
}

}  // namespace platematte::cli
