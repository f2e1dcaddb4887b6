#include "cut/lead_in.h"

#include <algorithm>
#include <cmath>

namespace platematte::cli {
namespace {

/// In this many seconds the library heals a ghost, and learns how much leaves and water vary.
constexpr double kReach = 2;
constexpr std::size_t kMostFrames = 16;
constexpr std::size_t kMostBytes = std::size_t{256} << 20U;

}  // namespace

std::vector<long> leadInDistances(Source& source) {
  const auto steps =
      static_cast<long>(std::min(kMostFrames, kMostBytes / infoOf(source.first().frame).size));
  const double skipped = std::max(kReach * source.rate() - static_cast<double>(steps), 0.0);
  // The plate learns wherever an earlier matte was empty, so after a long step it takes in some of
  // the subject. The last steps are single frames, in which it forgets that again.
  std::vector<long> distances;
  for (long step = 1; step <= steps; ++step)
    distances.push_back(step + std::lround(skipped * std::pow(1.0 * step / steps, 3)));
  return distances;
}

std::vector<GuidedFrame> readLeadIn(Source& source, Guide& guide) {
  std::optional<Source> ahead = source.length() != 1 ? source.reopened() : std::nullopt;
  if (!ahead) return {};
  std::vector<GuidedFrame> frames;
  try {
    for (const long number : leadInDistances(source)) {
      // A video's frames are all read, so that any damage is counted as its own reader will.
      if (ahead->isPictures()) ahead->seek(number);
      Sample frame = ahead->next();
      while (frame && ahead->position() <= number) frame = ahead->next();
      if (!frame) break;
      frames.insert(frames.begin(), guide.attachedTo(frame, number));
    }
  } catch (const CutShort&) {
    // The source's own reader will come to the same place.
  }
  const GstClockTime latest = frames.empty() ? 0 : timeOf(frames.front().frame);
  for (auto& [frame, mark] : frames)
    frame = retimed(frame.get(), latest - timeOf(frame), durationOf(frame));
  return frames;
}

}  // namespace platematte::cli
