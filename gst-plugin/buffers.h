#pragma once

#include <gst/video/video.h>

#include "handles.h"

namespace platematte::gst {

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
