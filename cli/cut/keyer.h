#pragma once

#include <gst/video/video.h>

#include <deque>

#include "common/element.h"
#include "media/pipeline.h"

namespace platematte::cli {

/// The fields of the element's `platematte-frame` message.
struct FrameStats {
  std::string state;
  bool learned = false;
  double fit = 0;
  double shiftX = 0;
  double shiftY = 0;
  double gain = 1;
  double cover = 0;
  double motion = 0;
  double disagreement = 0;

  /// Whether the frame was matted against the plate that the element was given.
  [[nodiscard]] bool fitsGivenPlate() const { return state == "fits" && !learned; }
};

struct Keyed {
  Sample frame;
  FrameStats stats;
};

/// The platematte element, fed and read by the caller.
class Keyer {
 public:
  /// Later frames of another size are scaled to that of `input`.
  Keyer(const std::vector<Setting>& settings, const GstVideoInfo& input, const GstCaps* output);

  [[nodiscard]] bool hasRoom() const { return inside_ < mostInside_ && cli::hasRoom(inlet_); }
  /// Null ends the stream.
  void push(const Sample& frame);
  /// Its frame is null if none comes within `timeout`.
  Keyed pull(GstClockTime timeout);
  [[nodiscard]] bool ended() const { return gst_app_sink_is_eos(outlet_) != FALSE; }

  /// Keys these frames to the end, and gives the last. No other may be inside.
  Keyed keyAll(std::vector<Sample> frames);
  /// It holds from the next frame if none is inside.
  void set(const Setting& setting) { applySetting(element_, setting); }
  /// Whether frames that are shown ahead of their time would teach it something, and do no harm.
  [[nodiscard]] bool gainsByLeadIn() const;

  /// Whether the given plate has fitted any frame so far.
  [[nodiscard]] bool plateHasFitted() const { return fitted_; }
  /// Whether it has failed to fit any.
  [[nodiscard]] bool plateHasFailed() const { return failed_; }
  /// Whether it was given up, having been held against more than blank frames.
  [[nodiscard]] bool plateWasRejected() const { return rejected_; }

 private:
  Pipeline pipeline_;
  GstAppSrc* inlet_;
  GstElement* element_;
  GstAppSink* outlet_;
  std::deque<FrameStats> stats_;  // The element posts each before it pushes the frame.
  std::size_t inside_ = 0;        // This many frames have been pushed and not pulled.
  std::size_t mostInside_ = 0;
  bool fitted_ = false;
  bool failed_ = false;
  bool rejected_ = false;
};

}  // namespace platematte::cli
