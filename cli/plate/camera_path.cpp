#include "plate/camera_path.h"

#include <algorithm>
#include <functional>
#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>
#include <opencv2/video/tracking.hpp>

namespace platematte::cli {
namespace {

// In a thumbnail's pixels.
constexpr int kLongerSide = 400;
constexpr int kCell = 20;  // Each gives one corner, so that a faint wall outvotes a vivid subject.
constexpr int kWindow = 17;
constexpr double kInlier = 0.8;

// In widths of the frame.
constexpr double kFixed = 0.03;
constexpr double kKeyframeStep = 0.2;
constexpr double kShortestFocus = 0.35;
constexpr double kLongestFocus = 8;

constexpr std::size_t kLeastInliers = 10;
/// The share of the picture over which the backdrop's corners must be spread.
constexpr double kLeastSpread = 0.25;
/// A keyframe of whose corners a smaller share is found is replaced.
constexpr double kLeastShare = 0.3;
constexpr std::size_t kMostKeyframes = 1000;
/// A lost frame is held against this many of them.
constexpr std::size_t kSearched = 3;

using Points = std::vector<cv::Point2f>;

/// Fine detail with its contrast evened out, which exposure and vignetting leave alone.
cv::Mat1b detailOf(const cv::Mat4b& picture, cv::Size size) {
  cv::Mat grey;
  cv::cvtColor(picture, grey, cv::COLOR_RGBA2GRAY);
  grey.convertTo(grey, CV_32F);
  cv::resize(grey, grey, size, 0, 0, cv::INTER_AREA);
  cv::Mat broad;
  cv::GaussianBlur(grey, grey, {}, 0.7);
  cv::blur(grey, broad, {25, 25});
  const cv::Mat fine = grey - broad;
  cv::Mat1b detail;
  cv::Mat(fine / (cv::abs(fine) + 12)).convertTo(detail, CV_8U, 127, 128);
  return detail;
}

Points cornersOf(const cv::Mat1b& detail) {
  cv::Mat1f strength;
  cv::cornerMinEigenVal(detail, strength, 7);
  Points corners;
  constexpr int kMargin = 4;
  for (int y = kMargin; y + kCell / 2 < detail.rows; y += kCell) {
    for (int x = kMargin; x + kCell / 2 < detail.cols; x += kCell) {
      const cv::Rect cell = cv::Rect(x, y, kCell, kCell) &
                            cv::Rect(0, 0, detail.cols - kMargin, detail.rows - kMargin);
      double most = 0;
      cv::Point at;
      cv::minMaxLoc(strength(cell), nullptr, &most, nullptr, &at);
      if (most > 1e-5) corners.emplace_back(cell.tl() + at);
    }
  }
  return corners;
}

/// Corners that move together.
struct Layer {
  cv::Matx33d map;
  std::size_t count = 0;
  double spread = 0;  // the area of their hull
};

/// Takes the largest layer out of the pairs.
Layer takeLayer(Points& from, Points& to) {
  if (from.size() < kLeastInliers) return {};
  std::vector<std::uint8_t> inliers;
  const cv::Mat map = cv::findHomography(from, to, cv::RANSAC, kInlier, inliers, 500);
  if (map.empty()) return {};
  Points taken;
  std::size_t left = 0;
  for (std::size_t i = 0; i < inliers.size(); ++i) {
    if (inliers[i] != 0) {
      taken.push_back(to[i]);
      continue;
    }
    from[left] = from[i];
    to[left++] = to[i];
  }
  from.resize(left);
  to.resize(left);
  if (taken.size() < kLeastInliers) return {};
  Points hull;
  cv::convexHull(taken, hull);
  return {map, taken.size(), cv::contourArea(hull)};
}

cv::Matx33d normalised(const cv::Matx33d& map) {
  return map * (1 / std::cbrt(std::abs(cv::determinant(map))));
}

cv::Matx33d shiftBetween(const cv::Mat1b& from, const cv::Mat1b& to) {
  const cv::Point2d by = cv::phaseCorrelate(cv::Mat1f(from) - 128, cv::Mat1f(to) - 128);
  return {1, 0, by.x, 0, 1, by.y, 0, 0, 1};
}

}  // namespace

CameraPath::CameraPath(const VideoFormat& format) {
  const double width = format.width * format.pixelAspect;
  const double scale = kLongerSide / std::max<double>(width, format.height);
  thumbnail_ = {std::max(cvRound(width * scale), 1), std::max(cvRound(format.height * scale), 1)};
  const double across = 1.0 / thumbnail_.width;
  const double down = format.height / width / thumbnail_.height;
  toWidths_ = {across, 0,    -across * (thumbnail_.width - 1) / 2,
               0,      down, -down * (thumbnail_.height - 1) / 2,
               0,      0,    1};
}

double CameraPath::lengthOf(const cv::Matx33d& step) const {
  double most = 0;
  for (const double x : {0, thumbnail_.width}) {
    for (const double y : {0, thumbnail_.height}) {
      const cv::Vec3d to = step * cv::Vec3d(x, y, 1);
      most = std::max(most, to[2] > 0 ? std::hypot(to[0] / to[2] - x, to[1] / to[2] - y) : 1e9);
    }
  }
  return most / thumbnail_.width;
}

std::optional<CameraPath::Match> CameraPath::match(const Keyframe& keyframe,
                                                   const cv::Mat1b& detail,
                                                   const cv::Matx33d& guess) const {
  if (keyframe.corners.size() < kLeastInliers) return std::nullopt;
  cv::Mat1b moved;
  cv::warpPerspective(detail, moved, guess, detail.size(), cv::INTER_LINEAR, cv::BORDER_CONSTANT,
                      128);
  Points found;
  Points back;
  std::vector<std::uint8_t> there;
  std::vector<std::uint8_t> home;
  const cv::Size window(kWindow, kWindow);
  cv::calcOpticalFlowPyrLK(keyframe.detail, moved, keyframe.corners, found, there, cv::noArray(),
                           window);
  cv::calcOpticalFlowPyrLK(moved, keyframe.detail, found, back, home, cv::noArray(), window);
  cv::perspectiveTransform(found, found, guess.inv());
  const cv::Rect2f inside(kWindow / 4.0F, kWindow / 4.0F, detail.cols - kWindow / 2.0F,
                          detail.rows - kWindow / 2.0F);
  Points from;
  Points to;
  for (std::size_t i = 0; i < found.size(); ++i) {
    if (there[i] == 0 || home[i] == 0 || !inside.contains(found[i]) ||
        cv::norm(back[i] - keyframe.corners[i]) > kInlier / 2)
      continue;
    from.push_back(found[i]);
    to.push_back(keyframe.corners[i]);
  }
  const auto pairs = static_cast<double>(from.size());
  // A subject may have more corners than the backdrop, but the backdrop lies all round it.
  const Layer first = takeLayer(from, to);
  const Layer second = takeLayer(from, to);
  const Layer& backdrop = second.spread > 1.5 * first.spread ? second : first;
  const double least = kLeastSpread * static_cast<double>(detail.total());
  if (backdrop.spread < least || cv::determinant(backdrop.map) <= 0 ||
      lengthOf(backdrop.map * guess.inv()) > kKeyframeStep)
    return std::nullopt;
  const auto count = static_cast<double>(backdrop.count);
  return Match{normalised(backdrop.map), count / static_cast<double>(keyframe.corners.size()),
               count < 0.45 * pairs && std::min(first.spread, second.spread) > least};
}

std::optional<CameraPath::Match> CameraPath::locate(const cv::Mat1b& detail,
                                                    const cv::Matx33d& expected) {
  const auto guessFor = [&](std::size_t i) {
    return frames_[keyframes_[i].frame].pose.inv() * expected;
  };
  const auto tryOne = [&](std::size_t i, const cv::Matx33d& guess) {
    const std::optional<Match> found = match(keyframes_[i], detail, guess);
    if (found) current_ = i;
    return found;
  };
  std::optional<Match> found = tryOne(current_, guessFor(current_));
  // After a whip or a cut, each frame tries a few more of the keyframes.
  for (std::size_t n = 0; !found && n < std::min(kSearched, keyframes_.size()); ++n) {
    const std::size_t i = n == 0 ? current_ : (kSearched * frames_.size() + n) % keyframes_.size();
    found = tryOne(i, shiftBetween(detail, keyframes_[i].detail));
  }
  if (!found) return std::nullopt;

  // The oldest keyframe that is near has the least error, if it can still be matched.
  const cv::Matx33d pose = frames_[keyframes_[current_].frame].pose * found->toKeyframe;
  for (std::size_t i = 0; i + 2 < current_; ++i) {
    const cv::Matx33d& old = frames_[keyframes_[i].frame].pose;
    if (lengthOf(old.inv() * pose) > kKeyframeStep) continue;
    const std::optional<Match> again = match(keyframes_[i], detail, old.inv() * pose);
    if (!again || again->share < kLeastShare) break;
    closeLoop(keyframes_[i].lastUsed, normalised(old * again->toKeyframe * pose.inv()));
    current_ = i;
    return again;
  }
  return found;
}

void CameraPath::closeLoop(long since, const cv::Matx33d& error) {
  double whole = 1e-9;
  std::vector<double> travelled;
  for (long i = since + 1; i < length(); ++i) travelled.push_back(whole += step(i));
  const cv::Matx33d same = cv::Matx33d::eye();
  for (long i = since + 1; i < length(); ++i) {
    const double share = travelled[i - since - 1] / whole;
    frames_[i].pose = normalised((same + (error - same) * share) * frames_[i].pose);
  }
}

void CameraPath::add(const cv::Mat4b& picture) {
  const cv::Mat1b detail = detailOf(picture, thumbnail_);
  Frame frame{frames_.empty() ? cv::Matx33d::eye() : frames_.back().pose};
  cv::Matx33d expected = frame.pose;
  if (length() > 1 && frames_[length() - 2].placed && frames_.back().placed)
    expected = frame.pose * frames_[length() - 2].pose.inv() * frame.pose;
  // A take that fades in starts with its first frame that has any detail.
  bool keyframe = keyframes_.empty();
  if (const std::optional<Match> found = keyframe ? std::nullopt : locate(detail, expected)) {
    frame = {normalised(frames_[keyframes_[current_].frame].pose * found->toKeyframe), true,
             found->parted && lengthOf(found->toKeyframe) > kFixed};
    keyframes_[current_].lastUsed = length();
    const double distance = lengthOf(found->toKeyframe);
    keyframe = distance > kKeyframeStep || (found->share < kLeastShare && distance > kFixed);
  }
  if (keyframe && keyframes_.size() < kMostKeyframes) {
    if (Points corners = cornersOf(detail); corners.size() >= kLeastInliers) {
      current_ = keyframes_.size();
      keyframes_.push_back({length(), length(), detail, std::move(corners)});
      frame.placed = true;
    }
  }
  frames_.push_back(frame);
}

std::optional<cv::Matx33d> CameraPath::pose(long frame) const {
  if (!frames_[frame].placed) return std::nullopt;
  return toWidths_ * frames_[frame].pose * toWidths_.inv();
}

double CameraPath::step(long frame) const {
  return frame == 0 ? 0
                    : std::min(lengthOf(frames_[frame - 1].pose.inv() * frames_[frame].pose), 1.0);
}

bool CameraPath::moves() const {
  // A knock puts the camera in a second place, and a pan in many.
  int places = 0;
  for (long i = 0; i < length(); ++i)
    places += step(i) > kFixed / 20 && lengthOf(frames_[i].pose) > kFixed ? 1 : 0;
  return places > 2;
}

bool CameraPath::isWhole() const { return std::ranges::all_of(frames_, &Frame::placed); }

double CameraPath::focalLength() const {
  // With the right length the columns of K⁻¹ G are at right angles, which is linear in 1 / f².
  double products = 0;
  double squares = 1e-12;
  for (long i = 0; i < length(); ++i) {
    const std::optional<cv::Matx33d> g = pose(i);
    for (int c = 0; g && c < 2; ++c) {
      const double a = (*g)(0, c) * (*g)(0, 2) + (*g)(1, c) * (*g)(1, 2);
      products -= a * (*g)(2, c) * (*g)(2, 2);
      squares += a * a;
    }
  }
  return 1 / std::sqrt(std::clamp(products / squares, 1 / (kLongestFocus * kLongestFocus),
                                  1 / (kShortestFocus * kShortestFocus)));
}

std::vector<FrameRange> CameraPath::parallax() const {
  // Things have had no time to part just after a keyframe, so the frames are judged in groups.
  constexpr long kGroup = 12;
  std::vector<FrameRange> ranges;
  for (long first = 0; first < length(); first += kGroup) {
    const long end = std::min(first + kGroup, length());
    if (3 * std::count_if(&frames_[first], &frames_[end - 1] + 1, std::mem_fn(&Frame::parted)) <
        kGroup)
      continue;
    for (long i = first; i < end; ++i) addFrame(ranges, i);
  }
  return ranges;
}

}  // namespace platematte::cli
