#pragma once

#include "common/progress.h"
#include "cut/background.h"
#include "cut/diagnosis.h"
#include "cut/writer.h"
#include "guide/guide.h"

namespace platematte::cli {

/// Runs a take through the library and into a writer.
class Render {
 public:
  struct Plan {
    const Target& target;
    const Destination* destination = nullptr;  ///< Null for standard output.
    const OptionSet& options;
    Colours colours;  ///< What the source's frames are converted to.
    FrameRange range;
    Guide& guide;
    long guideStart = 0;  ///< The guide's frame that goes with the source's first.
    Background* background = nullptr;
    std::string givenPlate;  ///< How to name the plate if it does not fit. Empty: it need not.
    bool quiet = false;
    bool cameraMoves = false;
    std::optional<cv::Rect> crop;
    std::shared_ptr<Writer> measurer;  ///< If there is one, it gets the frames, and no file does.
  };

  /// The frame that is read first.
  static long firstFrameFor(const FrameRange& range);

  Render(Source& source, Plan plan)
      : source_(source),
        plan_(std::move(plan)),
        progress_(plan_.measurer ? "Finding the crop" : "Cutting", plan_.quiet),
        writer_(plan_.measurer) {}

  /// After a CutShort, the frames so far are in a playable file.
  void run();

  /// Those that have been written.
  [[nodiscard]] const std::vector<FrameRecord>& frames() const { return written_; }
  /// Whether the input has no frame after them.
  [[nodiscard]] bool reachedEnd() const { return !cutShort_ && !rangeEnd_; }

 private:
  void feed();
  void startKeyer(const Sample& guided, long number);
  [[nodiscard]] bool wrapsLight() const;
  void showBackground(const Sample& frame);
  void write(Keyed keyed);
  void openWriter(GstClockTime time);
  void readRestOfSound();
  Packets takeSound();
  void checkPlate(GstClockTime seen) const;
  void stopFeeding(std::exception_ptr reason);

  Source& source_;
  Plan plan_;
  Progress progress_;
  std::shared_ptr<Writer> writer_;
  std::optional<Keyer> keyer_;
  GstVideoInfo input_{};
  std::shared_ptr<const Picture> shown_;  // The keyer has this for a background.

  long keyed_ = 0;  // This is the number of the next frame that the keyer will give.
  std::vector<FrameRecord> written_;
  bool feeding_ = true;
  std::exception_ptr cutShort_;
  GstClockTime keyingStart_ = 0;
  GstClockTime readTime_ = 0;             // The last frame that was read starts then.
  GstClockTime writtenEnd_ = 0;           // The last frame that was written ends then.
  std::optional<GstClockTime> rangeEnd_;  // The first frame after the range starts then.
};

}  // namespace platematte::cli
