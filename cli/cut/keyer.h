#pragma once

#include <deque>

#include "buffers.h"
#include "guide/guide.h"
#include "media/pixels.h"
#include "platematte/option_set.h"
#include "platematte/stream.h"

namespace platematte::cli {

/// What is kept of each frame's Summary.
struct FrameStats : PlateReport {
  double cover = 0;
  double motion = 0;
  double disagreement = 0;

  /// Whether the frame was matted against the plate that the stream was given.
  [[nodiscard]] bool fitsGivenPlate() const { return state == PlateState::fits && !learned; }
};

struct Keyed {
  Sample frame;
  FrameStats stats;
};

/// The library's Stream, for a source's frames.
class Keyer {
 public:
  /// Later frames of another size are scaled to that of `input`. The output is the format among
  /// those `allowed` that loses least.
  Keyer(const OptionSet& options, const GstVideoInfo& input, Handle<GstCaps> allowed);

  [[nodiscard]] bool hasRoom() const { return held_.size() + done_.size() < mostInside_; }
  [[nodiscard]] bool empty() const { return held_.empty() && done_.empty(); }
  /// There must be room.
  void push(const GuidedFrame& guided);
  /// Lets the frames that are inside finish without more.
  void drain();
  /// Its frame is null unless Stream::fetch() would give one.
  Keyed pull(Wait wait);

  /// Keys these frames to the end, and gives the last. No other may be inside.
  Keyed keyAll(std::vector<GuidedFrame> frames);
  /// They hold from the next frame. The fixed ones must be as they were.
  void configure(const OptionSet& options);
  /// Whether frames that are shown ahead of their time would teach it something, and do no harm.
  [[nodiscard]] bool gainsByLeadIn() const;

  /// Whether the given plate has fitted any frame so far.
  [[nodiscard]] bool plateHasFitted() const { return fitted_; }
  /// Whether it has failed to fit any.
  [[nodiscard]] bool plateHasFailed() const { return failed_; }
  /// Whether it was given up, having been held against more than blank frames.
  [[nodiscard]] bool plateWasRejected() const { return rejected_; }

 private:
  [[nodiscard]] Sample conformed(const Sample& frame) const;
  void negotiate(const Sample& frame);
  Keyed fetch(Wait wait);

  OptionSet options_;
  GstVideoInfo first_;
  Handle<GstCaps> allowed_;
  std::size_t mostInside_ = 1;

  Handle<GstCaps> inputCaps_;
  Handle<GstCaps> outputCaps_;
  GstVideoInfo input_{};
  GstVideoInfo output_{};
  std::optional<gst::OutputPool> pool_;
  std::deque<gst::HeldFrame> held_;
  std::deque<Keyed> done_;          // These come from before a change of format.
  std::unique_ptr<Stream> stream_;  // It is after held_, so that it stops before they are freed.

  bool fitted_ = false;
  bool failed_ = false;
  bool rejected_ = false;
};

}  // namespace platematte::cli
