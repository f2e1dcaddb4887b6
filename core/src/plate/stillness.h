#pragma once

#include "plate/repair.h"

namespace platematte {

/// How long each pixel has differed from the relit reference in the same way. That is in the matte,
/// and where the residual has taken up the difference, as it may part of a ghost. It goes by a
/// running majority, so rain, ripples and things that pass in front do not restart the clock.
class Stillness {
 public:
  void update(const Feedback& feedback, float seconds);

  /// Takes out of `mask` the pixels of a later frame that do not show what has been still there.
  void excludePassers(const Colour& frame, const Repair& plate, Plane& mask) const;

  /// The reference has been replaced, so the next differences are new but the clocks run on.
  void rebase() { rebased_ = true; }
  void restart(const Rect& rect) { seconds_.fill(rect, 0); }

  /// 0 outside bounds(), and where no difference has a majority.
  [[nodiscard]] const Plane& seconds() const { return seconds_; }
  [[nodiscard]] const Rect& bounds() const { return bounds_; }

 private:
  Colour difference_;  // from the plate's: the one that leads the vote
  Plane lead_;         // seconds by which it does
  Plane seconds_;      // since it took the lead
  Rect bounds_;
  bool rebased_ = false;
};

}  // namespace platematte
