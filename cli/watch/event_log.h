#pragma once

#include <deque>
#include <vector>

#include "common/names.h"
#include "watch/console.h"

namespace platematte::cli {

/// The last events of all cameras, as JSON lines, for the page. Thread-safe.
class EventLog {
 public:
  /// Goes on from what `file` holds. With an empty path, the events are kept only in memory.
  explicit EventLog(fs::path file);

  /// A failure to write is a warning.
  void add(const std::string& line);
  /// The oldest comes first. After a power cut, a line may be damaged.
  [[nodiscard]] std::vector<std::string> recent() const;
  /// It changes whenever recent() does.
  [[nodiscard]] std::uint64_t version() const;
  [[nodiscard]] const fs::path& file() const { return file_; }

 private:
  void remember(const std::string& line);
  void rewrite();

  const fs::path file_;
  Warnings warnings_{"event log"};
  mutable std::mutex mutex_;  // It guards all that follows.
  std::deque<std::string> lines_;
  std::uint64_t version_ = 0;
  std::size_t appendsLeft_ = 0;  // Until the file is written anew, with only the lines kept.
};

}  // namespace platematte::cli
