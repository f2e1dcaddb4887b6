#pragma once

#include <optional>
#include <vector>

#include "image/blobs.h"

namespace platematte {

/// Chooses the small blobs of one frame after another. One near the limit gets the verdict that it
/// had in the frame before, so that it does not blink.
class SmallBlobs {
 public:
  /// `origin` is where the blobs' corner lies in the frame. `limit` is in pixels.
  std::vector<Blob> choose(std::vector<Blob> blobs, Point origin, double limit);

 private:
  struct Verdict {
    Rect reach;  ///< Where the blob may be in the next frame.
    bool small = false;
  };

  [[nodiscard]] std::optional<bool> lastVerdict(const Rect& box) const;

  std::vector<Verdict> last_;
};

/// Fills the holes and clears the specks of full-size mattes, which it takes in order.
class Cleaner {
 public:
  /// `alpha` holds `rect` of the frame from its corner, and all is clear outside that. The limits
  /// are in pixels, and 0 is off.
  void clean(Plane& alpha, const Rect& rect, double holes, double specks);

 private:
  SmallBlobs specks_;
  SmallBlobs holes_;
  SmallBlobs thinSpots_;
};

}  // namespace platematte
