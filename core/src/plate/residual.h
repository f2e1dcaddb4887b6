#pragma once

#include "plate/repair.h"

namespace platematte {

/// A matte above this holds back learning, so it must be open to the checks that undo a wrong one.
inline constexpr float kFaintMatte = 0.2F;

/// What the frames have shown that the relit reference does not, in the reference's place.
struct Residual {
  Residual() = default;
  explicit Residual(const Plane& model);

  /// Moves the mean and the variances towards what a frame shows, by the given shares.
  void learn(const Feedback& feedback, float meanRate, float varianceRate);

  std::shared_ptr<const Colour> mean;  ///< At a gain of 1. Frames in flight share it.
  Planes<2> variance;                  ///< Of luma and of chroma.
  Colour lastError;                    ///< In the last frame that was learned from.
};

/// a + gain × b, with extended margins.
Colour addScaled(const Colour& a, const Colour& b, float gain);

/// Adds the part `rect` of gain × `small`, made `factor` times as large, to `large`.
void addEnlarged(const Colour& small, float gain, int factor, const Rect& rect, Colour& large);

/// The mean square in each cell, over all three components.
Plane cellEnergy(const Colour& colour);

/// 1 where a frame and the plate differ by no more than noise does, all round a pixel.
Plane agreeing(const Plane& frame, const Plane& plate, float noise);

/// 1 where the frame is brighter than the relit reference only in primaries that are at the
/// sensor's limit in the reference. Absent if that is next to nowhere.
Plane unclipped(const Colour& frame, const Colour& reference, const Colour& relit);

/// 1 where a reference's luma is at the sensor's limit, and no frame has shown how bright it is.
Plane burntOut(const Plane& luma, const Plane& residual);

}  // namespace platematte
