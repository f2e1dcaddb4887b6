#include "watch/storage.h"

#include <algorithm>
#include <regex>
#include <utility>

#include "common/errors.h"
#include "watch/utc.h"

namespace platematte::cli {
namespace {

/// A file's name begins with the time, in a form that sorts.
constexpr const char* kTimeFormat = "%Y%m%dT%H%M%S";

bool isOurs(const std::string& name) {
  static const std::regex ours(R"(\d{8}T\d{6}\.\d{3}Z-\d{1,20}\.(jpg|png|mkv))");
  return std::regex_match(name, ours);
}

std::string_view nameOf(std::string_view file) { return file.substr(file.rfind('/') + 1); }

}  // namespace

void Storage::scan(const std::string& camera) {
  std::error_code noneYet;
  for (const auto& entry : fs::directory_iterator(folder_ / camera, noneYet)) {
    if (isOurs(entry.path().filename())) append(entry);
  }
}

void Storage::configure(const StorageConfig& config, const std::vector<CameraConfig>& cameras,
                        const std::shared_ptr<EventLog>& log) {
  const std::scoped_lock lock(mutex_);
  config_ = config;
  for (const CameraConfig& camera : cameras) {
    if (cameras_.insert(camera.name).second) scan(camera.name);
  }
  std::error_code noneYet;
  for (const auto& entry : fs::directory_iterator(folder_, noneYet)) {
    const std::string name = entry.path().filename();
    if (cameras_.contains(name) || !isSafeName(name) || entry.is_symlink(noneYet)) continue;
    const std::size_t before = saved_.size();
    scan(name);
    if (saved_.size() == before) continue;
    cameras_.insert(name);
    printNotice("storage: there is no camera " + inQuotes(name) +
                " now, and its files stay under the limits");
  }
  std::sort(saved_.begin(), saved_.end(),
            [](const Saved& a, const Saved& b) { return nameOf(a.file) < nameOf(b.file); });
  // A folder with none of our files may be a disk that is not mounted yet.
  if (std::exchange(log_, log) != log && !saved_.empty()) {
    std::vector<std::string> files(saved_.size());
    std::ranges::transform(saved_, files.begin(), &Saved::file);
    log->keepFiles(files);
  }
  trim();
}

fs::path Storage::nameFor(const std::string& camera, std::uint64_t id) const {
  std::error_code reportedOnWriting;
  fs::create_directories(folder_ / camera, reportedOnWriting);
  // An event's next clip may begin within the millisecond, when a file is read.
  for (double later = 0;; later += 0.001) {
    fs::path name = folder_ / camera / (utcTime(kTimeFormat, -later) + "-" + std::to_string(id));
    if (!fs::exists(name.string() + ".mkv", reportedOnWriting)) return name;
  }
}

void Storage::add(const fs::path& file) {
  const std::scoped_lock lock(mutex_);
  // A file that is written again was written lately.
  const auto recent = saved_.end() - std::min<std::ptrdiff_t>(std::ssize(saved_), 4096);
  if (const auto before = std::find_if(
          recent, saved_.end(), [&](const Saved& saved) { return saved.file == file.native(); });
      before != saved_.end()) {
    total_ -= before->bytes;
    saved_.erase(before);
  }
  append(file);
  trim();
}

void Storage::expire() {
  const std::scoped_lock lock(mutex_);
  if (config_.keepDays == 0) return;
  const std::string oldest = utcTime(kTimeFormat, config_.keepDays * 86'400);
  std::vector<fs::path> files;
  std::erase_if(saved_, [&](const Saved& saved) {
    if (nameOf(saved.file) >= oldest) return false;
    files.emplace_back(saved.file);
    total_ -= saved.bytes;
    return true;
  });
  remove(files);
}

std::optional<fs::path> Storage::pathOf(const std::string& camera, const std::string& name) const {
  const std::scoped_lock lock(mutex_);
  if (!cameras_.contains(camera) || !isOurs(name)) return std::nullopt;
  return folder_ / camera / name;
}

std::uintmax_t Storage::limit() const {
  const std::scoped_lock lock(mutex_);
  return config_.limitBytes;
}

std::uintmax_t Storage::used() const {
  const std::scoped_lock lock(mutex_);
  return total_;
}

void Storage::append(const fs::path& file) {
  std::error_code gone;
  const std::uintmax_t bytes = fs::file_size(file, gone);
  if (gone) return;
  saved_.push_back({file, bytes});
  total_ += bytes;
}

void Storage::trim() {
  std::vector<fs::path> files;
  for (; total_ > config_.limitBytes; saved_.pop_front()) {
    files.emplace_back(saved_.front().file);
    total_ -= saved_.front().bytes;
  }
  remove(files);
}

void Storage::remove(const std::vector<fs::path>& files) {
  for (std::error_code gone; const fs::path& file : files) fs::remove(file, gone);
  if (!files.empty()) log_->expireFiles(files);
}

}  // namespace platematte::cli
