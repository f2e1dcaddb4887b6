#pragma once

#include <cstdio>

#include "cut/cut.h"
#include "media/source.h"

namespace platematte::cli {

/// The plate that the arguments ask for, as a file that the element can read.
class PlateFile {
 public:
  /// Reads it, or builds it from the input.
  explicit PlateFile(const CutArguments& arguments);

  /// The file, with the plate in the `working` colours of a take that starts with `first`.
  std::string pathFor(const Still& first, const Colours& working);
  /// Frees the picture. pathFor() may not be called afterwards.
  void releasePixels() { plate_ = {}; }

 private:
  [[nodiscard]] Colours coloursBeside(const Still& first) const;

  Still plate_;
  bool given_;
  std::unique_ptr<FILE, int (*)(FILE*)> file_{nullptr, std::fclose};
  std::optional<std::pair<Colours, Colours>> stored_;  // The file was converted from and to these.
};

}  // namespace platematte::cli
