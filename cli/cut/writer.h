#pragma once

#include <deque>
#include <functional>
#include <memory>

#include "common/destination.h"
#include "cut/target.h"
#include "media/siting.h"

namespace platematte::cli {

using Packets = std::deque<Av<AVPacket>>;

/// Takes the finished frames, and the sound that goes with them. Times are the input's.
class Writer {
 public:
  virtual ~Writer() = default;

  /// `sound` is what has been read since the last call. It may be ahead of the frame or behind it.
  virtual void write(Sample frame, Packets sound) = 0;
  /// Writes the rest of the sound up to `end`, and waits until all is on disk and playable.
  virtual void finish(Packets sound, std::int64_t end) = 0;
};

/// What a movie takes over from its input.
struct MovieSource {
  GstVideoInfo video;
  Colours colours;
  const AVFormatContext* file = nullptr;  ///< It is null for pictures, and so is the stream.
  const AVStream* stream = nullptr;
  long firstFrame = 0;           ///< The number of the first frame that is written.
  std::int64_t origin = 0;       ///< The input's time that is the output's 0.
  std::optional<Siting> siting;  ///< Of the frames' chroma, if the input states it.
};

/// Without a destination, it writes to standard output.
std::unique_ptr<Writer> makeMovieWriter(const Target& target, const Destination* destination,
                                        const MovieSource& source);

/// Gives a picture its number, from how many were written before it.
using Numbering = std::function<long(long)>;

std::unique_ptr<Writer> makeStillsWriter(const Target& target, const Destination& destination,
                                         const Colours& colours, Numbering numbering);

}  // namespace platematte::cli
