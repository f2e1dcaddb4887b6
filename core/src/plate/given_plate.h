#pragma once

#include "image/still.h"
#include "plate/model.h"
#include "plate/periodic.h"

namespace platematte {

/// A plate together with its fit to the present frame.
struct Candidate {
  PlateModel model;
  PlateFit fit;
};

/// The user's picture, brought to the frames' size and chroma. It never learns, so it is there to
/// go back to whatever has become of the plate in use.
class GivenPlate {
 public:
  GivenPlate(std::shared_ptr<Still> picture, const Scale& scale, const VideoFormat& format,
             PlanePool& pool);

  /// A photo may have another angle of view or shape than the video, so the first few frames in
  /// which `current` fits badly, or only under strain, are searched for it.
  std::optional<Candidate> search(const FrameFeatures& features, const PlateModel& current,
                                  const PlateFit& fit, double seconds);

  [[nodiscard]] const PlateModel& model() const { return model_; }

 private:
  [[nodiscard]] PlateModel seenThrough(const Affine& view) const;

  std::shared_ptr<Still> picture_;  // until the search is over
  Scale scale_;
  VideoFormat format_;
  PlanePool& pool_;
  PlateModel model_;
  int searches_ = 0;
  Periodic searching_{0.25};
};

}  // namespace platematte
