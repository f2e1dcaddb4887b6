#pragma once

#include "image/blobs.h"
#include "plate/repair.h"

namespace platematte {

/// Watches what stands still in the matte, and decides what of it belongs in the plate: ghosts,
/// what a spared subject has uncovered, and on request anything that has stood for long enough.
class GhostFinder {
 public:
  /// Returns a mask of the pixels to take from the next frame, or an absent plane.
  /// `seconds` have passed since the last lesson; an `absorbAfter` of 0 is never.
  Plane review(const Lesson& lesson, double seconds, double absorbAfter);

  void forget() { *this = {}; }

 private:
  void age(const Lesson& lesson, const Rect& bounds, float seconds);
  [[nodiscard]] bool belongsInPlate(const Blob& blob, const Lesson& lesson,
                                    double absorbAfter) const;

  Plane anchor_;  // each pixel's difference from the plate when it last changed
  Plane still_;   // seconds since then, or 0 outside the matte
  Rect bounds_;   // still_ is 0 outside this
  double sinceReview_ = 0;
};

/// How well a matte's outline follows edges of a picture: its mean contrast over that a few
/// pixels further out. About 1 by chance.
float outlineSupport(const Plane& matte, const Colour& picture);

}  // namespace platematte
