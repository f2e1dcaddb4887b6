#pragma once

#include <gst/video/video.h>

#include "handles.h"
#include "platematte/image.h"
#include "platematte/options.h"

namespace platematte::gst {

Handle<GstCaps> inputTemplate();
/// `opaque` adds the formats without alpha.
Handle<GstCaps> outputTemplate(bool opaque);

/// The caps of `padTemplate` with the sizes and rates that `otherSide` allows.
Handle<GstCaps> acrossElement(const GstCaps* otherSide, GstCaps* padTemplate);

/// The output that loses least of the input among those `allowed`, or null.
Handle<GstCaps> chooseOutput(const GstCaps* input, GstCaps* allowed, bool opaque);

/// Throws Error for a pixel format that is in neither template.
VideoFormat formatOf(const GstVideoInfo& info);

/// Throws an Error that names the format if the input's alpha is to be the guide, and it has none.
void checkGuide(const Options& options, const GstVideoInfo& input);

/// A mapped buffer. Throws Error if the buffer is too short for its caps.
class MappedFrame {
 public:
  MappedFrame(const GstVideoInfo& info, GstBuffer* buffer, GstMapFlags flags);
  MappedFrame(const MappedFrame&) = delete;
  MappedFrame& operator=(const MappedFrame&) = delete;
  ~MappedFrame() { gst_video_frame_unmap(&frame_); }

  [[nodiscard]] MutableImage mutableImage() const;
  [[nodiscard]] Image image() const;

 private:
  GstVideoFrame frame_{};
};

}  // namespace platematte::gst
