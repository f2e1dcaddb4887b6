#pragma once

#include <deque>
#include <mutex>

#include "common/names.h"

namespace platematte::cli {

/// The folder of saved files, which all cameras share. Past its limit the oldest go, but only
/// those that have a name of our making. Thread-safe.
class Storage {
 public:
  /// Takes over what earlier runs left for these cameras.
  Storage(fs::path folder, std::uintmax_t limit, const std::vector<std::string>& cameras);

  /// A path for an object's files, to which an extension is still to be added.
  [[nodiscard]] fs::path nameFor(const std::string& camera, std::uint64_t id) const;

  /// Counts a file that has been written, or written again.
  void add(const fs::path& file);

  [[nodiscard]] std::uintmax_t limit() const { return limit_; }

 private:
  struct Saved {
    fs::path file;
    std::uintmax_t bytes;
  };

  void append(const fs::path& file);

  fs::path folder_;
  std::uintmax_t limit_;
  std::mutex mutex_;  // guards these two
  std::deque<Saved> saved_;
  std::uintmax_t total_ = 0;
};

}  // namespace platematte::cli
