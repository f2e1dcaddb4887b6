#pragma once

#include "guide/arguments.h"
#include "guide/guide_matte.h"
#include "marks/marks.h"

namespace platematte::cli {

/// A frame for the library.
struct GuidedFrame {
  Sample frame;
  Mark mark;
};

/// What the user knows of the matte: marks, and the levels of the option `input-alpha=guide`.
class Guide {
 public:
  /// The level that says nothing. Higher ones are for the subject, and lower ones against it.
  static constexpr int kNeutral = 128;

  Guide() = default;
  Guide(const GuideArguments& arguments, Source& input);

  Marks& marks() { return marks_; }
  /// Whether it has no levels. It may still have marks.
  [[nodiscard]] bool empty() const { return layers_.empty(); }
  /// Whether it is the same for every frame.
  [[nodiscard]] bool isStill() const;
  [[nodiscard]] std::vector<fs::path> files() const;

  cv::Mat1b levelsAt(long number, const GstVideoInfo& frame);
  /// The frame with its levels for alpha, or as it is if the guide is empty, and its mark.
  GuidedFrame attachedTo(const Sample& frame, long number);
  /// As that of GuideMatte, for each of them.
  void warnOfLength(FrameRange frames, bool ends);

 private:
  enum class Kind { hint, core, garbage };

  std::map<Kind, GuideMatte> layers_;  // Each is laid over those before it.
  cv::Mat1b levels_;
  Marks marks_;
};

}  // namespace platematte::cli
