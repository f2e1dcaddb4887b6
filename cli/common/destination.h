#pragma once

#include "common/names.h"

namespace platematte::cli {

/// Throws if standard output leads to one of the `inputs`, among which "-" is standard input.
void checkStandardOutput(const std::vector<fs::path>& inputs);

/// Where a result goes. It is written under a name with ".partial" in it, and takes its own name
/// only when it is whole. A numbered sequence waits in a folder of such a name.
class Destination {
 public:
  /// `path` may be a pattern, of which `numbers` will be written: the first, up to the second.
  /// Throws if that would replace one of the `inputs`, or anything at all without `overwrite`.
  Destination(fs::path path, std::optional<NamePattern> pattern, std::pair<long, long> numbers,
              const std::vector<fs::path>& inputs, bool overwrite);
  Destination(const Destination&) = delete;
  Destination& operator=(const Destination&) = delete;
  /// Removes what was neither published nor kept.
  ~Destination();

  [[nodiscard]] const fs::path& name() const { return path_; }
  [[nodiscard]] bool numbered() const { return pattern_.has_value(); }
  /// The file to write now. The number matters only to a sequence.
  [[nodiscard]] fs::path partial(long number = 0) const;

  /// Returns the size in bytes.
  std::uintmax_t publish();
  /// Leaves it under its partial name, and returns that.
  fs::path keep();

 private:
  void moveIntoPlace(const fs::path& from, const fs::path& to) const;

  fs::path path_;
  std::optional<NamePattern> pattern_;
  bool overwrite_;
  fs::path partial_;
  bool kept_ = false;
};

}  // namespace platematte::cli
