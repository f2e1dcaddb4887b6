#include "watch/storage.h"

#include <algorithm>
#include <regex>

#include "watch/log.h"

namespace platematte::cli {

Storage::Storage(fs::path folder, std::uintmax_t limit, const std::vector<std::string>& cameras)
    : folder_(std::move(folder)), limit_(limit) {
  const std::regex ours(R"(\d{8}T\d{6}\.\d{3}Z-\d+\.(jpg|png|mkv))");
  std::vector<fs::path> files;
  for (const std::string& camera : cameras) {
    std::error_code noneYet;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder_ / camera, noneYet)) {
      if (std::regex_match(entry.path().filename().string(), ours)) files.push_back(entry);
    }
  }
  std::sort(files.begin(), files.end(),
            [](const fs::path& a, const fs::path& b) { return a.filename() < b.filename(); });
  for (const fs::path& file : files) append(file);
}

fs::path Storage::nameFor(const std::string& camera, std::uint64_t id) const {
  std::error_code reportedOnWriting;
  fs::create_directories(folder_ / camera, reportedOnWriting);
  return folder_ / camera / (utcNow("%Y%m%dT%H%M%S") + "-" + std::to_string(id));
}

void Storage::add(const fs::path& file) {
  const std::scoped_lock lock(mutex_);
  // A file that is written again was written lately.
  const auto recent = saved_.end() - std::min<std::ptrdiff_t>(std::ssize(saved_), 4096);
  if (const auto before = std::find_if(recent, saved_.end(),
                                       [&](const Saved& saved) { return saved.file == file; });
      before != saved_.end()) {
    total_ -= before->bytes;
    saved_.erase(before);
  }
  append(file);
}

void Storage::append(const fs::path& file) {
  std::error_code gone;
  const std::uintmax_t bytes = fs::file_size(file, gone);
  if (gone) return;
  saved_.push_back({file, bytes});
  for (total_ += bytes; total_ > limit_; saved_.pop_front()) {
    fs::remove(saved_.front().file, gone);
    total_ -= saved_.front().bytes;
  }
}

}  // namespace platematte::cli
