#include "common/names.h"

#include <algorithm>
#include <regex>

#include "handles.h"

namespace platematte::cli {
namespace {

/// Sorts like the name without regard to case, and with its numbers by their value.
std::string naturalKey(const fs::path& path) {
  const std::string name = path.filename();
  std::string key;
  for (std::size_t i = 0; i < name.size();) {
    const std::size_t end = std::min(name.find_first_not_of("0123456789", i), name.size());
    if (end == i) {
      key += g_ascii_tolower(name[i++]);
    } else {
      key.append(256 - (end - i), '0').append(name, i, end - i);
      i = end;
    }
  }
  return key + '\0' + name;
}

}  // namespace

std::string extensionOf(const fs::path& path) {
  return gst::takeString(g_ascii_strdown(path.extension().c_str(), -1));
}

std::optional<NamePattern> NamePattern::in(const fs::path& path) {
  const std::string name = path.filename();
  std::smatch match;
  if (!std::regex_match(name, match, std::regex("(.*)%(?:0([1-9]))?d(.*)"))) return std::nullopt;
  NamePattern pattern;
  pattern.folder_ = path.parent_path();
  pattern.before_ = match[1];
  pattern.digits_ = match[2].matched ? std::stoul(match[2]) : 0;
  pattern.after_ = match[3];
  return pattern;
}

fs::path NamePattern::withNumber(long number) const {
  const std::string digits = std::to_string(number);
  return folder_ /
         (before_ + std::string(digits_ - std::min(digits_, digits.size()), '0') + digits + after_);
}

std::vector<long> NamePattern::existing() const {
  std::vector<long> numbers;
  std::error_code noFolder;
  for (const fs::directory_entry& entry :
       fs::directory_iterator(folder_.empty() ? "." : folder_, noFolder)) {
    const std::string name = entry.path().filename();
    if (name.size() <= before_.size() + after_.size()) continue;
    const long number = std::atol(
        name.substr(before_.size(), name.size() - before_.size() - after_.size()).c_str());
    if (number >= 0 && withNumber(number).filename() == name) numbers.push_back(number);
  }
  std::sort(numbers.begin(), numbers.end());
  return numbers;
}

std::vector<fs::path> filesIn(const fs::path& folder, const std::set<std::string>& extensions) {
  std::vector<std::pair<std::string, fs::path>> keyed;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    const bool hidden = entry.path().filename().string().starts_with('.');
    if (!hidden && entry.is_regular_file() && extensions.contains(extensionOf(entry)))
      keyed.emplace_back(naturalKey(entry), entry);
  }
  std::sort(keyed.begin(), keyed.end());
  std::vector<fs::path> files(keyed.size());
  std::transform(keyed.begin(), keyed.end(), files.begin(),
                 [](const auto& pair) { return pair.second; });
  return files;
}

std::vector<fs::path> picturesIn(const fs::path& folder) {
  return filesIn(folder, {".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".webp", ".exr", ".dpx",
                          ".heic", ".heif", ".hif", ".avif"});
}

std::optional<long> numberIn(const fs::path& path) {
  const std::string stem = path.stem();
  const std::size_t last = stem.find_last_of("0123456789");
  if (last == std::string::npos) return std::nullopt;
  const std::size_t first = stem.find_last_not_of("0123456789", last) + 1;
  return last - first < 18 ? std::optional(std::stol(stem.substr(first, last + 1 - first)))
                           : std::nullopt;
}

std::vector<long> numbersIn(const std::vector<fs::path>& files) {
  std::vector<long> numbers;
  for (const fs::path& file : files) {
    const std::optional<long> number = numberIn(file);
    if (!number || (!numbers.empty() && *number <= numbers.back())) return {};
    numbers.push_back(*number);
  }
  return numbers;
}

}  // namespace platematte::cli
