#pragma once

#include <chrono>
#include <optional>
#include <string>

namespace platematte::cli {

/// A progress bar on stderr, if that is a terminal. It is wiped when it ends.
class Progress {
 public:
  Progress(std::string label, bool quiet);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  /// One more frame is done, which makes `share` of the work if that is known.
  void advance(std::optional<double> share);
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(Clock::now() - start_).count();
  }

 private:
  using Clock = std::chrono::steady_clock;

  std::string label_;
  bool shown_;
  Clock::time_point start_ = Clock::now();
  double lastDrawn_ = -1;
  long frames_ = 0;
};

}  // namespace platematte::cli
