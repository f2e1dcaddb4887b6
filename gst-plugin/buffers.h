#pragma once

#include <gst/video/video.h>

#include <optional>

#include "formats.h"

namespace platematte::gst {

/// A frame that the stream has borrowed.
struct HeldFrame {
  HeldFrame(const GstVideoInfo& inputInfo, GstBuffer* inputBuffer, const GstVideoInfo& outputInfo,
            Handle<GstBuffer> outputBuffer);

  Handle<GstBuffer> buffer;  ///< The output.
  MappedFrame input;
  MappedFrame output;
};

/// Its timestamp, if it has one.
std::optional<double> secondsOf(const GstBuffer* buffer);

/// Output buffers. The pool is ours and has no limit, as a downstream one might have fewer
/// buffers than the window needs.
class OutputPool {
 public:
  OutputPool(GstCaps* caps, const GstVideoInfo& info);
  OutputPool(const OutputPool&) = delete;
  OutputPool& operator=(const OutputPool&) = delete;
  ~OutputPool();

  /// A buffer with the input's timestamps, flags and metas.
  Handle<GstBuffer> outputFor(GstBuffer* input);

 private:
  Handle<GstBufferPool> pool_;
};

/// The buffer, or a copy if holding `held` such buffers could empty the pool that it is from.
Handle<GstBuffer> safeToHold(Handle<GstBuffer> buffer, int held);

/// Tells upstream that padded strides are welcome, and how many of its buffers may be held.
bool proposeAllocation(GstQuery* query, int held);

}  // namespace platematte::gst
