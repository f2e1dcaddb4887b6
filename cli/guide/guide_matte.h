#pragma once

#include <map>
#include <opencv2/core.hpp>

#include "common/frame_ranges.h"
#include "media/source.h"

namespace platematte::cli {

/// The picture, sequence or video of --core, --garbage or --hint, matched to the input's frames.
class GuideMatte {
 public:
  GuideMatte(const std::string& option, const std::string& name, Source& input);

  /// From 0 to 255 where it holds, stretched to the frame. Empty if it has nothing for that one.
  const cv::Mat1b& at(long number, const GstVideoInfo& frame);
  /// Warns of those among these frames that it had nothing for, and if it outlasts an input that
  /// `ends` with them.
  void warnOfLength(FrameRange frames, bool ends);

  [[nodiscard]] const std::vector<fs::path>& files() const { return source_.files(); }
  /// Whether one picture serves every frame.
  [[nodiscard]] bool isStill() const { return length_ == 1 && !places_; }

 private:
  void matchPictures(Source& input);
  /// Which of its own frames goes with one of the input's.
  [[nodiscard]] std::optional<long> placeOf(long number) const;
  void checkShape(const GstVideoInfo& own, const GstVideoInfo& frame) const;
  cv::Mat1b levelsOf(const Sample& sample);

  std::string label_;
  Source source_;
  std::optional<std::map<long, long>> places_;  // A video has none, as it is matched by counting.
  long length_ = FrameRange::kEndless;          // A video's is known once its end has been met.
  bool transparent_ = false;
  cv::Mat1b levels_;
  long place_ = -1;  // The levels are those of this frame of its own.
};

}  // namespace platematte::cli
