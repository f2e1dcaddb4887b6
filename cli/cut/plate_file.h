#pragma once

#include <cstdio>

#include "cut/cut.h"
#include "guide/guide.h"

namespace platematte::cli {

/// The plate that the arguments ask for, as a file that the element can read.
class PlateFile {
 public:
  /// Reads it, or builds it from the input. With `skim`, it reads little of a long one.
  PlateFile(const CutArguments& arguments, Guide& guide, bool skim = false);

  /// The file, with the plate in the `working` colours of a take that starts with `first`.
  std::string pathFor(const Still& first, const Colours& working);
  /// Frees the picture. pathFor() may not be called afterwards.
  void releasePixels() { plate_ = {}; }
  /// As in BuiltPlate.
  [[nodiscard]] bool occupied() const { return occupied_; }

 private:
  Still takeFromInput(const CutArguments& arguments, Guide& guide, bool skim);
  [[nodiscard]] Colours coloursBeside(const Still& first) const;

  bool occupied_ = false;
  Still plate_;
  bool given_;
  std::unique_ptr<FILE, int (*)(FILE*)> file_{nullptr, std::fclose};
  std::optional<std::pair<Colours, Colours>> stored_;  // The file was converted from and to these.
};

}  // namespace platematte::cli
