#include "common/destination.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>
#include <set>

#include "common/errors.h"

namespace platematte::cli {
namespace {

using Identity = std::pair<dev_t, ino_t>;

std::optional<Identity> identityOf(const fs::path& path) {
  struct stat status {};
  return stat(path.c_str(), &status) == 0 ? std::optional(Identity{status.st_dev, status.st_ino})
                                          : std::nullopt;
}

std::optional<Identity> identityOf(int descriptor) {
  struct stat status {};
  return fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode)
             ? std::optional(Identity{status.st_dev, status.st_ino})
             : std::nullopt;
}

std::set<Identity> identitiesOf(const std::vector<fs::path>& inputs) {
  std::set<Identity> identities;
  for (const fs::path& input : inputs) {
    const auto identity = input == kStandardStream ? identityOf(STDIN_FILENO) : identityOf(input);
    if (identity) identities.insert(*identity);
  }
  return identities;
}

void checkFree(const fs::path& target, const std::set<Identity>& inputs, bool overwrite) {
  const std::optional<Identity> identity = identityOf(target);
  if (!identity) return;
  if (inputs.contains(*identity))
    throw Failure(inQuotes(target) + " is an input, and is never replaced");
  if (!fs::is_regular_file(target))
    throw Failure(inQuotes(target) + " exists, and is not an ordinary file");
  if (!overwrite) throw Failure(inQuotes(target) + " exists; --overwrite replaces it");
}

/// Returns whether it was made, and sets errno if not.
bool makeNew(const fs::path& path, bool folder) {
  if (folder) return mkdir(path.c_str(), 0777) == 0;
  const int file = open(path.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
  return file >= 0 && close(file) == 0;
}

}  // namespace

void checkStandardOutput(const std::vector<fs::path>& inputs) {
  const std::optional<Identity> output = identityOf(STDOUT_FILENO);
  if (output && identitiesOf(inputs).contains(*output))
    throw Failure("standard output is an input, which is never written to");
}

Destination::Destination(fs::path path, std::optional<NamePattern> pattern,
                         std::pair<long, long> numbers, const std::vector<fs::path>& inputs,
                         bool overwrite)
    : path_(std::move(path)), pattern_(std::move(pattern)), overwrite_(overwrite) {
  const std::set<Identity> identities = identitiesOf(inputs);
  if (pattern_) {
    for (const long number : pattern_->existing()) {
      if (number >= numbers.first && number < numbers.second)
        checkFree(pattern_->withNumber(number), identities, overwrite);
    }
    std::error_code reportedBelow;
    fs::create_directories(path_.parent_path(), reportedBelow);
  } else {
    checkFree(path_, identities, overwrite);
  }

  const std::string stem = (pattern_ ? pattern_->withNumber(numbers.first) : path_).stem();
  for (int attempt = 1;; ++attempt) {
    const std::string mark = attempt == 1 ? ".partial" : ".partial-" + std::to_string(attempt);
    partial_ = path_.parent_path() / (stem + mark + (pattern_ ? "" : path_.extension().string()));
    if (makeNew(partial_, numbered())) return;
    if (errno != EEXIST)
      throw Failure("cannot write " + inQuotes(path_) + ": " + std::strerror(errno));
  }
}

Destination::~Destination() {
  std::error_code ignored;
  if (!kept_) fs::remove_all(partial_, ignored);
}

fs::path Destination::partial(long number) const {
  return pattern_ ? partial_ / pattern_->withNumber(number).filename() : partial_;
}

void Destination::moveIntoPlace(const fs::path& from, const fs::path& to) const {
  if (!overwrite_ && fs::exists(to))
    throw Failure(inQuotes(to) + " has appeared meanwhile, so the result is in " +
                  inQuotes(partial_));
  fs::rename(from, to);
}

std::uintmax_t Destination::publish() {
  kept_ = true;
  if (!pattern_) {
    moveIntoPlace(partial_, path_);
    return fs::file_size(path_);
  }
  std::uintmax_t bytes = 0;
  for (const fs::path& file : std::vector<fs::path>(fs::directory_iterator(partial_), {})) {
    bytes += fs::file_size(file);
    moveIntoPlace(file, path_.parent_path() / file.filename());
  }
  fs::remove(partial_);
  return bytes;
}

fs::path Destination::keep() {
  kept_ = true;
  return partial_;
}

}  // namespace platematte::cli
