#pragma once

#include <opencv2/core.hpp>

#include "media/source.h"
#include "platematte/stream.h"

namespace platematte::cli {

/// What is said of one frame: a picture, a box, or nothing.
struct Mark {
  static constexpr int kGrey = 128;

  cv::Mat1b levels;  ///< Of any size. 255 is subject, 0 is not, and kGrey says nothing.
  cv::Rect2d box;    ///< In shares of the frame's sides.

  /// Whether it marks any subject, and is not just a correction of the backdrop.
  [[nodiscard]] bool hasSubject() const;
  /// Marks the next frame of a stream whose frames have this size.
  void giveTo(Stream& stream, cv::Size frame) const;
};

/// A value of --mark.
struct GivenMark : Mark {
  /// Reads FRAME:FILE or FRAME:X,Y,WIDTH,HEIGHT. Throws unless it can be used on the input.
  GivenMark(const std::string& text, Source& input);
  GivenMark(long number, Mark mark) : Mark(std::move(mark)), frame(number) {}

  long frame = 0;
  fs::path file;  ///< Empty for a box.
};

}  // namespace platematte::cli
