#pragma once

#include "plate/align.h"
#include "plate/cells.h"
#include "plate/steadiness.h"

namespace platematte {

/// A frame at the working size, with what is measured of it once for all the plates that are tried.
class FrameFeatures {
 public:
  FrameFeatures(const Colour& pixels, Size picture, const Plane& lastSubject,
                const Steadiness& record)
      : frame(pixels),
        means(cellMeans(pixels)),
        subject(lastSubject),
        steadiness(record),
        picture_(picture) {}

  /// Made when it is first needed, which for a frame like the last is never.
  [[nodiscard]] const Pyramid& pyramid() const {
    if (!pyramid_.levels[0]) pyramid_ = Pyramid(frame[0], picture_);
    return pyramid_;
  }

  const Colour& frame;
  Colour means;          ///< For each cell.
  const Plane& subject;  ///< For each cell: 1 where the subject was last known to be.
  const Steadiness& steadiness;

 private:
  Size picture_;
  mutable Pyramid pyramid_;
};

}  // namespace platematte
