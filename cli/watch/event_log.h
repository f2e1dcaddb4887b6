#pragma once

#include <atomic>
#include <set>

#include "watch/console.h"
#include "watch/database.h"

namespace platematte::cli {

/// The history of all cameras, in SQLite. An object's lines make one entry, which lasts as long as
/// any of its saved files. A failure to write is a warning. Thread-safe.
class EventLog {
 public:
  /// How many entries without files are kept for each camera.
  static constexpr int kMostWithoutFiles = 10'000;

  struct Entry {
    std::int64_t key;
    /// The last of its lines, with the times of the first, and its length as `seconds`. Its files
    /// are named CAMERA/NAME, in `snapshot`, `cutout` and the list `clips`.
    std::string json;
    bool open;  ///< It has had no `end`, and this run may still send one.
  };

  /// Asks for the newest entries that are older than a time, or of that time with a lower key.
  struct Query {
    std::string camera;  ///< Empty for all.
    std::string time;    ///< As in an event, or empty for no bound.
    std::int64_t key = 0;
    int count = 0;
  };

  /// Goes on from what `file` holds, and takes over the lines of `oldLogs`, which are files such as
  /// release 0.2 wrote. Without a usable `file`, the entries are kept only in memory.
  EventLog(fs::path file, const std::set<fs::path>& oldLogs);

  void add(const std::string& line);
  /// Gives a clip to the camera's open entries.
  void addClip(const std::string& camera, const fs::path& clip);
  /// These files have passed the limits. An entry goes with the last of its files.
  void expireFiles(const std::vector<fs::path>& files);
  /// Files other than these have been deleted by someone else. Their entries stay.
  void keepFiles(const std::vector<std::string>& files);

  /// The newest comes first.
  std::vector<Entry> find(const Query& query);
  std::optional<Entry> entry(std::int64_t key);
  /// All that have entries, whether or not they are still configured.
  std::vector<std::string> cameras();

  /// It changes whenever an entry does.
  [[nodiscard]] std::uint64_t version() const { return version_; }
  [[nodiscard]] const fs::path& file() const { return file_; }
  /// Whether the entries outlast the program.
  [[nodiscard]] bool isKept() const { return kept_; }

 private:
  /// Runs work() as a transaction, under the mutex.
  void change(const std::function<void()>& work);

  // These need the mutex.
  void open(const fs::path& file, const std::set<fs::path>& oldLogs);
  void import(const std::set<fs::path>& oldLogs);
  /// Returns the camera's name.
  std::string store(const std::string& line);
  void attach(std::int64_t key, const std::string& file);
  /// Returns the keys of the entries that have no file left.
  std::vector<std::int64_t> detach(const std::string& file);
  void trim(const std::string& camera);
  [[nodiscard]] bool isOpen(std::int64_t key) const;
  std::vector<Entry> select(const std::string& clauses, const std::vector<Database::Value>& values);

  const fs::path file_;
  bool kept_ = false;
  std::atomic<std::uint64_t> version_ = 0;
  Warnings warnings_{"event log"};
  std::mutex mutex_;  // It guards all that follows.
  std::unique_ptr<Database> database_;
  std::map<std::pair<std::string, std::uint64_t>, std::int64_t> open_;  // Keys, by camera and id.
};

}  // namespace platematte::cli
