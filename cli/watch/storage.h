#pragma once

#include <deque>
#include <mutex>

#include "watch/config.h"
#include "watch/event_log.h"

namespace platematte::cli {

/// The folder of saved files, which all cameras share. Past its limits of size and age the oldest
/// go, but only those that have a name of our making. Thread-safe.
class Storage {
 public:
  explicit Storage(fs::path folder) : folder_(std::move(folder)) {}

  /// Sets the limits, and takes over what earlier runs left, also for cameras that have gone. The
  /// log is told of every file that goes.
  void configure(const StorageConfig& config, const std::vector<CameraConfig>& cameras,
                 const std::shared_ptr<EventLog>& log);

  /// A path for an object's files, to which an extension is still to be added.
  [[nodiscard]] fs::path nameFor(const std::string& camera, std::uint64_t id) const;
  /// Counts a file that has been written, or written again.
  void add(const fs::path& file);
  /// Removes the files that have grown too old.
  void expire();

  /// The path of a camera's file, if both names are ours. The file need not exist.
  [[nodiscard]] std::optional<fs::path> pathOf(const std::string& camera,
                                               const std::string& name) const;
  [[nodiscard]] const fs::path& folder() const { return folder_; }
  [[nodiscard]] std::uintmax_t limit() const;
  [[nodiscard]] std::uintmax_t used() const;

 private:
  struct Saved {
    std::string file;  // A std::filesystem::path takes several times the memory.
    std::uintmax_t bytes;
  };

  // These need the mutex.
  void scan(const std::string& camera);
  void append(const fs::path& file);
  void trim();
  void remove(const std::vector<fs::path>& files);

  const fs::path folder_;
  mutable std::mutex mutex_;  // It guards all that follows.
  StorageConfig config_;
  std::shared_ptr<EventLog> log_;
  std::set<std::string> cameras_;
  std::deque<Saved> saved_;  // The oldest comes first.
  std::uintmax_t total_ = 0;
};

}  // namespace platematte::cli
