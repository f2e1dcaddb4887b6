#pragma once

#include <array>
#include <optional>

#include "media/pipeline.h"

namespace platematte::cli {

/// Notices that a camera has lost its usual view. The plate cannot tell, since it learns any new
/// view within seconds. So this keeps a slow, coarse picture of its own, and looks for that
/// picture's edges, which no change of light takes away.
class TamperDetector {
 public:
  struct Change {
    bool tampered;
    const char* reason;  ///< "covered" or "moved", and at the end "restored" or "accepted".
    GstClockTime time;
  };

  /// Takes the usual view from the last run. It counts against a cover, but gives way at once to
  /// another scene, since the camera may have been turned on purpose while nothing ran.
  void inherit(const Sample& view);
  /// `patience` is the seconds for which the view must be lost.
  std::optional<Change> update(const Sample& frame, double patience);
  /// False from the first look that misses the usual view, without any patience.
  [[nodiscard]] bool hasUsualView() const { return !tampered_ && contrary_ == 0; }

  static constexpr int kWidth = 65;
  static constexpr int kHeight = 37;
  using Thumbnail = std::array<std::array<float, kWidth>, kHeight>;

 private:
  void learn(const Thumbnail& now, double seconds);

  Thumbnail usual_{};
  double learned_ = 0;  // The seconds of video in `usual_`.
  std::optional<GstClockTime> lastLook_;
  bool inherited_ = false;  // This run has not yet seen `usual_`.
  bool tampered_ = false;
  double contrary_ = 0;  // The seconds for which the view has spoken against `tampered_`.
  double newView_ = 0;   // The seconds for which a tampered camera has seen some other scene.
};

}  // namespace platematte::cli
