#pragma once

#include "guide/guide_matte.h"

namespace platematte::cli {

/// What the user knows of the matte, in the levels of the option `input-alpha=guide`.
class Guide {
 public:
  /// The level that says nothing. Higher ones are for the subject, and lower ones against it.
  static constexpr int kNeutral = 128;

  Guide() = default;
  Guide(const std::optional<std::string>& core, const std::optional<std::string>& garbage,
        const std::optional<std::string>& hint, Source& input);

  [[nodiscard]] bool empty() const { return layers_.empty(); }
  /// Whether it is the same for every frame.
  [[nodiscard]] bool isStill() const;
  [[nodiscard]] std::vector<fs::path> files() const;

  cv::Mat1b levelsAt(long number, const GstVideoInfo& frame);
  /// The frame with its levels for alpha, or as it is if the guide is empty.
  Sample attachedTo(const Sample& frame, long number);
  /// As that of GuideMatte, for each of them.
  void warnOfLength(FrameRange frames, bool ends);

 private:
  enum class Kind { hint, core, garbage };

  std::map<Kind, GuideMatte> layers_;  // Each is laid over those before it.
  cv::Mat1b levels_;
};

}  // namespace platematte::cli
