#pragma once

#include <limits>

#include "common/progress.h"
#include "cut/background.h"
#include "cut/keyer.h"
#include "cut/sound.h"

namespace platematte::cli {

/// Counted from 0, without `end`.
struct FrameRange {
  static constexpr long kEndless = std::numeric_limits<long>::max() / 2;

  long first = 0;
  long end = kEndless;
};

/// Runs a take through the element and into a writer.
class Render {
 public:
  struct Plan {
    const Target& target;
    const Destination& destination;
    std::vector<Setting> settings;
    FrameRange range;
    Background* background = nullptr;
    std::string givenPlate;  ///< How to name the plate if it does not fit. Empty: it need not.
    bool quiet = false;
  };

  Render(Source& source, Plan plan)
      : source_(source), plan_(std::move(plan)), progress_("Cutting", plan_.quiet) {}

  /// After a CutShort, the frames so far are in a playable file.
  void run();

  [[nodiscard]] long frames() const { return written_; }
  [[nodiscard]] double meanFit() const { return keyer_ ? keyer_->meanFit() : 0; }

 private:
  void feed();
  void write(const Sample& frame);
  void checkPlate(GstClockTime seen) const;
  void stopFeeding(std::exception_ptr reason);

  Source& source_;
  Plan plan_;
  Progress progress_;
  std::optional<Keyer> keyer_;
  std::optional<Sound> sound_;
  std::unique_ptr<Writer> writer_;
  GstVideoInfo input_{};

  long read_ = 0;
  long keyed_ = 0;  // the number of the next frame that the keyer will give
  long written_ = 0;
  bool feeding_ = true;
  std::exception_ptr cutShort_;
  GstClockTime takeStart_ = 0;
  GstClockTime keyingStart_ = 0;
  GstClockTime writtenTime_ = 0;
  GstClockTime origin_ = 0;  // the input's time that is the output's 0
};

}  // namespace platematte::cli
