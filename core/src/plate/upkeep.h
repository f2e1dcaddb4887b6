#pragma once

#include "plate/model.h"
#include "plate/periodic.h"
#include "plate/stillness.h"

namespace platematte {

/// A frame with less than this share of the plate's brightness is not worth a retake.
inline constexpr float kLeastRetakeGain = 0.4F;

/// Decides when, and where, a plate's reference is taken from the frames again. Each of its
/// mending calls returns the share of each pixel that it took, or an absent plane.
class Upkeep {
 public:
  /// Follows slow change, and looks for what stands in the matte but belongs in the plate.
  void learn(PlateModel& model, const Feedback& feedback, double seconds, double absorbAfter);

  /// Averages the first few frames of a plate that was taken from the stream.
  Plane average(PlateModel& model, const Colour& frame);

  /// For a plate that another stream has averaged.
  void skipAveraging();

  /// After a change of light that the fit cannot follow: takes all but the known subject.
  Plane retake(PlateModel& model, const FrameFeatures& features);

  /// Takes ghosts, what has changed for good, and the border that a moved camera has uncovered.
  Plane mend(PlateModel& model, const FrameFeatures& features, double seconds);

 private:
  void review(PlateModel& model, const Feedback& feedback, double seconds, double absorbAfter);
  Plane rebase(PlateModel& model, const FrameFeatures& features, float share);
  Plane findUncovered(const PlateModel& model, const FrameFeatures& features);
  Plane findStale(const PlateModel& model, const FrameFeatures& features);

  // In seconds.
  Periodic learning_{0.06};  // frames closer together add little
  Periodic reviewing_{0.2};
  Periodic segmenting_{1};
  Periodic settling_{1};
  Periodic sweeping_{5};

  int averaged_ = 0;  // frames
  Stillness stillness_;
  Plane unseen_;             // for each cell: not 0 if a retake has yet to take it
  Plane healing_;            // what to take from the next frame
  Affine lastMap_;           // when settling_ was last due
  Grid<std::uint8_t> worn_;  // the stale cells that have been taken since the last rebase
  double nextRebase_ = 0;    // the model's age from which that may lead to another
};

}  // namespace platematte
