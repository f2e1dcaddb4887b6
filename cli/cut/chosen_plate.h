#pragma once

#include "cut/cut.h"
#include "plate/estimate.h"
#include "platematte/option_set.h"

namespace platematte::cli {

/// The plate that the arguments ask for.
class ChosenPlate {
 public:
  /// Reads it, or builds it from the input. With `skim`, it reads little of a long one.
  /// `firstFrame` is the one that the library will be shown first.
  ChosenPlate(const CutArguments& arguments, Guide& guide, long firstFrame, bool skim = false);

  /// Sets the options' plate, in the `working` colours of a take that starts with `first`. Every
  /// call must be given the same options.
  void giveTo(OptionSet& options, const TaggedFrame& first, const Colours& working);
  /// Frees the picture. giveTo() may not be called afterwards.
  void releasePixels() { plate_ = {}; }
  /// Whether the library is left to learn it, behind a subject that is marked in a pipe.
  [[nodiscard]] bool isAbsent() const { return absent_; }
  // As in BuiltPlate.
  [[nodiscard]] bool occupied() const { return occupied_; }
  [[nodiscard]] bool isPanorama() const { return !geometry_.empty(); }
  [[nodiscard]] const std::vector<FrameRange>& parallax() const { return parallax_; }

 private:
  void readGiven(const std::string& name);
  void takeFromInput(const CutArguments& arguments, Guide& guide, long firstFrame, bool skim);
  void take(BuiltPlate built, const GstVideoInfo& like, const Colours& colours);
  [[nodiscard]] Colours coloursBeside(const TaggedFrame& first) const;

  bool occupied_ = false;
  std::string geometry_;
  std::vector<FrameRange> parallax_;
  TaggedFrame plate_;
  bool given_;
  bool absent_;
  std::optional<std::pair<Colours, Colours>> stored_;  // It was last converted from and to these.
};

}  // namespace platematte::cli
