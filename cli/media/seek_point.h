#pragma once

#include <optional>

#include "media/demuxer.h"

namespace platematte::cli {

/// A frame, and the way to it.
struct SeekPoint {
  long number;            ///< The frame's place in the order of display, from 0.
  std::int64_t time;      ///< Its time, as a Demuxer gives it.
  std::int64_t keyframe;  ///< The time to seek to, and to decode from.
};

/// Finds frame `number` of a stream, or its last one, by counting packets and decoding none. Frame
/// 0 is the one at `firstTime`. Gives nothing where packets may not be frames, one for one.
std::optional<SeekPoint> findFrame(const std::string& path, int streamIndex, std::int64_t firstTime,
                                   long number);

}  // namespace platematte::cli
