#pragma once

#include <chrono>
#include <map>
#include <mutex>
#include <string>

namespace platematte::cli {

/// The time in UTC: `format`, as for strftime, and then milliseconds and a Z.
std::string utcNow(const char* format);

/// Writes one line to stdout at once, whole. Returns false if nobody reads it any more.
bool printLine(const std::string& line);

/// One camera's warnings on stderr. A fault that lasts for weeks must not fill a log.
class Warnings {
 public:
  explicit Warnings(std::string camera) : camera_(std::move(camera)) {}

  /// Says it, unless something about `subject` was said in the last minute. Thread-safe.
  void warn(const std::string& subject, const std::string& text);

 private:
  std::string camera_;
  std::mutex mutex_;
  std::map<std::string, std::chrono::steady_clock::time_point> lastSaid_;
};

}  // namespace platematte::cli
