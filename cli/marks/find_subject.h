#pragma once

#include "marks/marks.h"
#include "plate/median.h"

namespace platematte::cli {

/// Looks for someone who sways or gestures on one spot, and so is in the plate that was built.
class SubjectFinder {
 public:
  /// The samples have been judged against the plate.
  SubjectFinder(std::vector<SampledFrame>& samples, const cv::Mat4b& plate);

  /// These mark them, and are none if there is nobody.
  [[nodiscard]] const std::vector<GivenMark>& marks() const { return marks_; }
  /// False if what moves may be the head or the hands of a body that keeps still.
  [[nodiscard]] bool isWhole() const { return whole_; }
  /// Whether what has been followed from the marks is what moves.
  [[nodiscard]] bool confirms(const Marks& marks) const;

 private:
  struct Thumbnail {
    long number = 0;
    cv::Mat3b picture;  ///< In the plate's place and light.
  };

  std::vector<Thumbnail> thumbnails_;
  cv::Mat1b spot_;  // This has all that changes round them.
  std::vector<GivenMark> marks_;
  bool whole_ = false;
};

}  // namespace platematte::cli
