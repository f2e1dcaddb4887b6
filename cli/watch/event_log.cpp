#include "watch/event_log.h"

#include <algorithm>
#include <fstream>
#include <nlohmann/json.hpp>
#include <unordered_set>

#include "common/errors.h"

namespace platematte::cli {
namespace {

using Json = nlohmann::json;

constexpr const char* kSchemaVersion = "1";
constexpr std::array kSchema{
    "CREATE TABLE events (key INTEGER PRIMARY KEY AUTOINCREMENT, camera TEXT NOT NULL, "
    "time TEXT NOT NULL, json TEXT NOT NULL, has_files INTEGER NOT NULL DEFAULT 0)",
    "CREATE INDEX events_by_time ON events (time)",
    "CREATE INDEX events_by_camera ON events (camera, time)",
    "CREATE INDEX events_without_files ON events (camera) WHERE has_files = 0",
    "CREATE TABLE files (name TEXT NOT NULL, event INTEGER NOT NULL REFERENCES events "
    "ON DELETE CASCADE, PRIMARY KEY (name, event)) WITHOUT ROWID",
    "CREATE INDEX files_by_event ON files (event)",
    // It holds the time of the newest line that has been taken from an old log.
    "CREATE TABLE imports (time TEXT NOT NULL)"};

/// Without the storage folder, so that the folder can be moved.
std::string shortName(const fs::path& file) {
  return file.parent_path().filename() / file.filename();
}

/// Returns false if the entry has it already.
bool appendClip(Json& entry, const std::string& clip) {
  Json& clips = entry["clips"];
  if (std::find(clips.begin(), clips.end(), clip) != clips.end()) return false;
  clips.push_back(clip);
  return true;
}

/// Brings an entry, which is null at first, up to date with a line. Returns the files that the line
/// names.
std::vector<std::string> merge(Json line, Json& entry) {
  std::vector<std::string> files;
  for (const char* kind : {"snapshot", "cutout"}) {
    if (line.contains(kind))
      line[kind] = files.emplace_back(shortName(line[kind].get<std::string>()));
  }
  if (!entry.is_null()) {
    line["seconds"] = line.value("pts", 0.0) - entry.value("pts", 0.0);
    for (const char* ofStart : {"time", "pts", "file", "offset"}) line.erase(ofStart);
  }
  if (line.contains("clip"))
    appendClip(entry, files.emplace_back(shortName(line["clip"].get<std::string>())));
  for (const char* unwanted : {"clip", "clips", "crossed"}) line.erase(unwanted);
  entry.update(line);
  return files;
}

}  // namespace

EventLog::EventLog(fs::path file, const std::set<fs::path>& oldLogs) : file_(std::move(file)) {
  try {
    std::error_code reportedOnOpening;
    fs::create_directories(file_.parent_path(), reportedOnOpening);
    open(file_, oldLogs);
    kept_ = !file_.empty();
  } catch (const Failure& failure) {
    warnings_.warn("open", "cannot use " + inQuotes(file_) + " (" + failure.what() +
                               "), so events are kept only until the program ends");
    open({}, oldLogs);
  }
}

void EventLog::open(const fs::path& file, const std::set<fs::path>& oldLogs) {
  database_ = std::make_unique<Database>(file);
  database_->transaction([&] {
    const std::string version = database_->ask("PRAGMA user_version");
    if (version == "0") {
      for (const char* statement : kSchema) database_->run(statement);
      database_->run(std::string("PRAGMA user_version = ") + kSchemaVersion);
    } else if (version != kSchemaVersion) {
      throw Failure("a later release has written it");
    }
    import(oldLogs);
  });
}

void EventLog::import(const std::set<fs::path>& oldLogs) {
  // The old files are left as they are, and only their later lines are new the next time.
  const std::string done = database_->ask("SELECT max(time) FROM imports");
  std::string newest = done;
  for (const fs::path& file : oldLogs) {
    std::ifstream stream(file);
    int damaged = 0;
    for (std::string line; std::getline(stream, line);) {
      try {
        const std::string time = Json::parse(line).at("time");
        if (time <= done) continue;
        store(line);
        newest = std::max(newest, time);
      } catch (const Json::exception&) {
        ++damaged;
      }
    }
    open_.clear();
    if (damaged > 0 && done.empty())
      printNotice(inQuotes(file) +
                  " has been taken over, but for damaged lines: " + std::to_string(damaged));
  }
  if (newest != done) database_->run("INSERT INTO imports VALUES (?)", {newest});
}

void EventLog::change(const std::function<void()>& work) {
  const std::scoped_lock lock(mutex_);
  try {
    database_->transaction(work);
    ++version_;
  } catch (const std::exception& error) {
    warnings_.warn("write", "cannot write " + inQuotes(file_) + ": " + error.what());
  }
}

std::string EventLog::store(const std::string& line) {
  const Json event = Json::parse(line);
  const std::string kind = event.at("event");
  const std::pair<std::string, std::uint64_t> object(event.at("camera").get<std::string>(),
                                                     event.value("id", std::uint64_t{0}));
  // Ids begin anew with each run, so a `start` never belongs to an earlier entry.
  const auto known = open_.extract(object);
  std::int64_t key = known && kind != "start" ? known.mapped() : 0;
  const std::string before = database_->ask("SELECT json FROM events WHERE key = ?", {key});
  Json entry = before.empty() ? Json() : Json::parse(before);
  const std::vector<std::string> files = merge(event, entry);
  if (before.empty()) {
    key = std::stoll(
        database_->ask("INSERT INTO events (camera, time, json) VALUES (?, ?, ?) RETURNING key",
                       {object.first, event.at("time").get<std::string>(), entry.dump()}));
  } else {
    database_->run("UPDATE events SET json = ? WHERE key = ?", {entry.dump(), key});
  }
  for (const std::string& file : files) attach(key, file);
  if (kind == "start" || kind == "update") open_[object] = key;
  return object.first;
}

void EventLog::attach(std::int64_t key, const std::string& file) {
  database_->run("INSERT OR IGNORE INTO files VALUES (?, ?)", {file, key});
  database_->run("UPDATE events SET has_files = 1 WHERE key = ? AND has_files = 0", {key});
}

std::vector<std::int64_t> EventLog::detach(const std::string& file) {
  std::vector<std::int64_t> emptied;
  for (const auto& row :
       database_->run("DELETE FROM files WHERE name = ? RETURNING event", {file})) {
    const std::int64_t key = std::stoll(row[0]);
    if (!database_->ask("SELECT 1 FROM files WHERE event = ?", {key}).empty()) continue;
    database_->run("UPDATE events SET has_files = 0 WHERE key = ?", {key});
    emptied.push_back(key);
  }
  return emptied;
}

void EventLog::trim(const std::string& camera) {
  database_->run(
      "DELETE FROM events WHERE key IN (SELECT key FROM events INDEXED BY events_without_files "
      "WHERE camera = ? AND has_files = 0 ORDER BY key DESC LIMIT -1 OFFSET ?)",
      {camera, kMostWithoutFiles});
}

void EventLog::add(const std::string& line) {
  change([&] { trim(store(line)); });
}

void EventLog::addClip(const std::string& camera, const fs::path& clip) {
  change([&] {
    for (const auto& [object, key] : open_) {
      if (object.first != camera) continue;
      for (const Entry& found : select("WHERE key = ?", {key})) {
        Json entry = Json::parse(found.json);
        if (!appendClip(entry, shortName(clip))) continue;
        database_->run("UPDATE events SET json = ? WHERE key = ?", {entry.dump(), key});
        attach(key, shortName(clip));
      }
    }
  });
}

void EventLog::expireFiles(const std::vector<fs::path>& files) {
  change([&] {
    for (const fs::path& file : files) {
      for (const std::int64_t key : detach(shortName(file))) {
        if (!isOpen(key)) database_->run("DELETE FROM events WHERE key = ?", {key});
      }
    }
  });
}

void EventLog::keepFiles(const std::vector<std::string>& files) {
  std::unordered_set<std::string> present;
  for (const std::string& file : files) present.insert(shortName(file));
  change([&] {
    for (const auto& row : database_->run("SELECT name, event FROM files")) {
      if (!present.contains(row[0]) && !isOpen(std::stoll(row[1]))) detach(row[0]);
    }
  });
}

bool EventLog::isOpen(std::int64_t key) const {
  return std::ranges::any_of(open_, [&](const auto& object) { return object.second == key; });
}

std::vector<EventLog::Entry> EventLog::select(const std::string& clauses,
                                              const std::vector<Database::Value>& values) {
  std::vector<Entry> entries;
  for (Database::Row& row : database_->run("SELECT key, json FROM events " + clauses, values)) {
    const std::int64_t key = std::stoll(row[0]);
    entries.push_back({key, std::move(row[1]), isOpen(key)});
  }
  return entries;
}

std::vector<EventLog::Entry> EventLog::find(const Query& query) {
  // A time begins with a digit, and so sorts before any letter.
  std::vector<Database::Value> values{query.time.empty() ? "any" : query.time, query.key,
                                      query.count};
  if (!query.camera.empty()) values.emplace_back(query.camera);
  const std::scoped_lock lock(mutex_);
  return select(std::string("WHERE ") + (query.camera.empty() ? "" : "camera = ?4 AND ") +
                    "(time, key) < (?1, ?2) ORDER BY time DESC, key DESC LIMIT ?3",
                values);
}

std::optional<EventLog::Entry> EventLog::entry(std::int64_t key) {
  const std::scoped_lock lock(mutex_);
  const std::vector<Entry> entries = select("WHERE key = ?", {key});
  return entries.empty() ? std::nullopt : std::optional(entries[0]);
}

std::vector<std::string> EventLog::cameras() {
  const std::scoped_lock lock(mutex_);
  // SELECT DISTINCT would read the whole index.
  std::vector<std::string> names;
  for (std::string name;
       !(name = database_->ask("SELECT min(camera) FROM events WHERE camera > ?", {name})).empty();)
    names.push_back(name);
  return names;
}

}  // namespace platematte::cli
