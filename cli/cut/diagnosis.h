#pragma once

#include "common/frame_ranges.h"
#include "cut/keyer.h"

namespace platematte::cli {

struct FrameRecord {
  long number = 0;
  double seconds = 0;  ///< After frame 0.
  FrameStats stats;
};

double meanOf(const std::vector<FrameRecord>& frames, double FrameStats::*figure);

/// One kind of failure, and where it was seen.
struct Finding {
  std::string name;
  std::vector<FrameRange> frames;
  std::string text;  ///< The warning, with what to try.
};

/// What is known of a take beside its frames' figures.
struct TakeFacts {
  double rate = 25;
  bool whole = false;                ///< The frames are all that the input has.
  bool occupiedPlate = false;        ///< As in BuiltPlate.
  std::vector<FrameRange> parallax;  ///< Likewise.
  std::string howToMark;             ///< More advice for such a plate. May be empty.
};

/// The frames are in order, and there is at least one.
std::vector<Finding> diagnose(const std::vector<FrameRecord>& frames, const TakeFacts& facts);

}  // namespace platematte::cli
