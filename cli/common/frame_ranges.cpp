#include "common/frame_ranges.h"

#include <algorithm>
#include <regex>

#include "common/errors.h"

namespace platematte::cli {

FrameRange parseRange(const std::string& text) {
  std::smatch match;
  if (!std::regex_match(text, match, std::regex("([0-9]{0,15}):([0-9]{0,15})"))) {
    throw UsageError("--frames takes A:B, counting from 0 and leaving out B, not " +
                     inQuotes(text));
  }
  FrameRange range;
  if (match.length(1) > 0) range.first = std::stol(match[1]);
  if (match.length(2) > 0) range.end = std::stol(match[2]);
  if (range.end <= range.first) throw UsageError("--frames " + text + " holds no frame");
  return range;
}

void addFrame(std::vector<FrameRange>& ranges, long frame) {
  if (ranges.empty() || ranges.back().end < frame) ranges.push_back({frame});
  ranges.back().end = frame + 1;
}

bool holds(const std::vector<FrameRange>& ranges, long frame) {
  const auto next = std::ranges::upper_bound(ranges, frame, {}, &FrameRange::end);
  return next != ranges.end() && next->first <= frame;
}

std::string inWords(std::vector<FrameRange> ranges) {
  constexpr std::size_t kMostNamed = 5;
  const std::size_t unnamed = ranges.size() - std::min(ranges.size(), kMostNamed);
  std::ranges::stable_sort(ranges, {}, [](FrameRange range) { return range.first - range.end; });
  ranges.resize(ranges.size() - unnamed);
  std::ranges::sort(ranges, {}, &FrameRange::first);
  std::string text =
      ranges.size() == 1 && ranges[0].end == ranges[0].first + 1 ? "frame" : "frames";
  for (const FrameRange& range : ranges) {
    text += &range == ranges.data()                    ? " "
            : &range == &ranges.back() && unnamed == 0 ? " and "
                                                       : ", ";
    text += std::to_string(range.first);
    if (range.end > range.first + 1) text += "-" + std::to_string(range.end - 1);
  }
  return unnamed > 0 ? text + " and " + std::to_string(unnamed) + " more" : text;
}

}  // namespace platematte::cli
