#pragma once

#include <limits>
#include <string>
#include <vector>

namespace platematte::cli {

/// Counted from 0, without `end`.
struct FrameRange {
  static constexpr long kEndless = std::numeric_limits<long>::max() / 2;

  long first = 0;
  long end = kEndless;
};

/// From the A:B of --frames. Throws a UsageError.
FrameRange parseRange(const std::string& text);

/// Adds a frame to ranges that lie before it.
void addFrame(std::vector<FrameRange>& ranges, long frame);

/// The ranges are in order.
bool holds(const std::vector<FrameRange>& ranges, long frame);

/// As "frames 3-9, 14 and 20-31". Of many ranges, only the longest are named.
std::string inWords(std::vector<FrameRange> ranges);

}  // namespace platematte::cli
