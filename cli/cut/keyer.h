#pragma once

#include <gst/video/video.h>

#include "common/element.h"
#include "media/pipeline.h"

namespace platematte::cli {

/// The platematte element, fed and read by the caller.
class Keyer {
 public:
  /// Later frames of another size are scaled to that of `input`.
  Keyer(const std::vector<Setting>& settings, const GstVideoInfo& input, const GstCaps* output);

  [[nodiscard]] bool hasRoom() const { return cli::hasRoom(inlet_); }
  /// Null ends the stream.
  void push(const Sample& frame);
  /// Null if none comes within `timeout`.
  Sample pull(GstClockTime timeout);
  [[nodiscard]] bool ended() const { return gst_app_sink_is_eos(outlet_) != FALSE; }

  /// Whether the given plate has fitted any frame so far.
  [[nodiscard]] bool plateHasFitted() const { return fitted_; }
  /// Whether it was given up, having been held against more than blank frames.
  [[nodiscard]] bool plateWasRejected() const { return rejected_; }
  /// The share of the plate's detail that was found, as a mean over the frames so far.
  [[nodiscard]] double meanFit() const { return fits_ / std::max(frames_, 1.0); }

 private:
  Pipeline pipeline_;
  GstAppSrc* inlet_;
  GstElement* element_;
  GstAppSink* outlet_;
  bool fitted_ = false;
  bool rejected_ = false;
  double fits_ = 0;
  double frames_ = 0;
};

}  // namespace platematte::cli
