#pragma once

#include <filesystem>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace platematte::cli {

namespace fs = std::filesystem;

/// The name that stands for standard input or output.
constexpr const char* kStandardStream = "-";

/// In lower case, with its dot.
std::string extensionOf(const fs::path& path);

/// A file name with a place for a number, such as shot%04d.png. It never goes through printf.
class NamePattern {
 public:
  /// Nothing if the name's last part has no %d or %0Nd.
  static std::optional<NamePattern> in(const fs::path& path);

  [[nodiscard]] fs::path withNumber(long number) const;
  /// The numbers of the files that exist, in order.
  [[nodiscard]] std::vector<long> existing() const;

 private:
  fs::path folder_;
  std::string before_;
  std::string after_;
  std::size_t digits_ = 0;
};

/// A folder's files with these extensions, in the order in which a person would count them.
std::vector<fs::path> filesIn(const fs::path& folder, const std::set<std::string>& extensions);

/// Its pictures, in that order.
std::vector<fs::path> picturesIn(const fs::path& folder);

/// The last number in a file's name.
std::optional<long> numberIn(const fs::path& path);

/// That of each file. Empty unless every file has one, and they rise.
std::vector<long> numbersIn(const std::vector<fs::path>& files);

}  // namespace platematte::cli
