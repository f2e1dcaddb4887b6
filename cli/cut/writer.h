#pragma once

#include <functional>
#include <memory>

#include "common/destination.h"
#include "cut/target.h"

namespace platematte::cli {

/// Takes the finished frames, and the sound that goes with them.
class Writer {
 public:
  virtual ~Writer() = default;

  /// Whether it can take a frame, waiting a moment if not. It may be waiting for sound.
  virtual bool awaitRoom() { return true; }
  [[nodiscard]] virtual bool needsSound(int /*track*/) const { return false; }
  virtual void writeFrame(const Sample& frame) = 0;
  /// Null ends the track.
  virtual void writeSound(int /*track*/, const Sample& /*sound*/) {}
  /// Waits until all is on disk and playable.
  virtual void finish() = 0;
};

/// `sound` has the caps of each track.
std::unique_ptr<Writer> makeMovieWriter(const Target& target, const Destination& destination,
                                        const GstVideoInfo& input,
                                        const std::vector<GstCaps*>& sound);

/// Gives a picture its number, from how many were written before it.
using Numbering = std::function<long(long)>;

std::unique_ptr<Writer> makeStillsWriter(const Target& target, const Destination& destination,
                                         Numbering numbering);

}  // namespace platematte::cli
