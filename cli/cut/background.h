#pragma once

#include <array>
#include <optional>

#include "media/source.h"
#include "platematte/option_set.h"

namespace platematte::cli {

/// What --over puts the subject on: a colour, a picture, or a video, which loops.
class Background {
 public:
  explicit Background(const std::string& colourOrFile);

  [[nodiscard]] std::vector<fs::path> files() const {
    return source_ ? source_->files() : std::vector<fs::path>();
  }

  /// The cut-out, which is in `colours`, on this background as it is `time` after the take began.
  /// Times must not go back.
  Sample under(const Sample& cutout, const Colours& colours, GstClockTime time);

  /// With these options the library must know the background, and so does the work of under().
  static bool lightsSubject(const OptionSet& options) { return options.number("light-wrap") > 0; }
  /// The background by itself, for frames like this. It is the same picture until it changes.
  std::shared_ptr<const Picture> at(GstClockTime time, const GstVideoInfo& like,
                                    const Colours& colours);

 private:
  void advanceTo(GstClockTime time);

  std::string name_;
  std::optional<Source> source_;
  Sample frame_;
  Colours colours_;
  GstClockTime frameEnd_ = 0;
  GstClockTime loopStart_ = 0;
  std::shared_ptr<Picture> fitted_;  // This is frame_ in the cut-out's size, depth and colours.
  Colours fittedColours_;
};

}  // namespace platematte::cli
