#include "watch/event_log.h"

#include <fstream>

#include "handles.h"

namespace platematte::cli {
namespace {

constexpr std::size_t kKeptLines = 1000;

}  // namespace

EventLog::EventLog(fs::path file) : file_(std::move(file)) {
  std::ifstream stream(file_);
  for (std::string line; std::getline(stream, line);) remember(line);
}

void EventLog::remember(const std::string& line) {
  if (lines_.size() == kKeptLines) lines_.pop_front();
  lines_.push_back(line);
  ++version_;
}

void EventLog::add(const std::string& line) {
  const std::scoped_lock lock(mutex_);
  remember(line);
  if (file_.empty()) return;
  // The first line of a run rewrites the file, as the last run may have left half a line.
  if (appendsLeft_ > 0 && std::ofstream(file_, std::ios::app) << line << std::endl) {
    --appendsLeft_;
  } else {
    rewrite();
  }
}

void EventLog::rewrite() {
  std::string text;
  for (const std::string& line : lines_) text.append(line).push_back('\n');
  std::error_code reportedBelow;
  fs::create_directories(file_.parent_path(), reportedBelow);
  gst::ErrorSlot error;
  const bool written =
      g_file_set_contents(file_.c_str(), text.data(), std::ssize(text), error.out()) != FALSE;
  appendsLeft_ = written ? kKeptLines : 0;
  if (!written) warnings_.warn("write", error.message());
}

std::vector<std::string> EventLog::recent() const {
  const std::scoped_lock lock(mutex_);
  return {lines_.begin(), lines_.end()};
}

std::uint64_t EventLog::version() const {
  const std::scoped_lock lock(mutex_);
  return version_;
}

}  // namespace platematte::cli
