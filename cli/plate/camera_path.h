#pragma once

#include <opencv2/core.hpp>
#include <optional>
#include <vector>

#include "common/frame_ranges.h"
#include "platematte/image.h"

namespace platematte::cli {

/// Follows the camera through a take. Frames are matched with keyframes, and an old keyframe serves
/// again when the camera comes back to it, so that errors do not add up.
///
/// A pose is a homography from a frame's places to the first frame's. Places are counted from the
/// middle, in widths of the frame.
class CameraPath {
 public:
  explicit CameraPath(const VideoFormat& format);

  /// Takes the next frame, at any size.
  void add(const cv::Mat4b& picture);

  [[nodiscard]] long length() const { return std::ssize(frames_); }
  /// Nothing if the frame could not be placed.
  [[nodiscard]] std::optional<cv::Matx33d> pose(long frame) const;
  /// How far a corner of this frame is from where it was in the one before, in widths.
  [[nodiscard]] double step(long frame) const;
  /// Whether any frame is further from the first than a fixed plate can follow.
  [[nodiscard]] bool moves() const;
  [[nodiscard]] bool isWhole() const;
  /// The focal length of the first frame, in widths, that best makes the poses turns.
  [[nodiscard]] double focalLength() const;
  /// The frames in which near and far things part, as when the camera travels.
  [[nodiscard]] std::vector<FrameRange> parallax() const;

 private:
  struct Frame {
    cv::Matx33d pose;  // in the thumbnail's pixels
    bool placed = false;
    bool parted = false;
  };
  struct Keyframe {
    long frame = 0;
    long lastUsed = 0;
    cv::Mat1b detail;
    std::vector<cv::Point2f> corners;
  };
  struct Match {
    cv::Matx33d toKeyframe;
    double share = 0;  // of the keyframe's corners
    bool parted = false;
  };

  [[nodiscard]] std::optional<Match> match(const Keyframe& keyframe, const cv::Mat1b& detail,
                                           const cv::Matx33d& guess) const;
  /// Returns the match with the keyframe that it makes the current one.
  std::optional<Match> locate(const cv::Mat1b& detail, const cv::Matx33d& expected);
  void closeLoop(long since, const cv::Matx33d& error);
  [[nodiscard]] double lengthOf(const cv::Matx33d& step) const;

  cv::Size thumbnail_;
  cv::Matx33d toWidths_;
  std::vector<Frame> frames_;
  std::vector<Keyframe> keyframes_;
  std::size_t current_ = 0;
};

}  // namespace platematte::cli
