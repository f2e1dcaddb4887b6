// Where a frame differs from a clean plate, the outline of the difference is an edge of the frame.
// Where the plate holds a subject who has since moved, it is as often an edge of the plate: a
// ghost.
#include "marks/find_subject.h"

#include <opencv2/imgproc.hpp>

#include "common/mat.h"

namespace platematte::cli {
namespace {

constexpr int kLongerSide = 160;
/// Levels by which a pixel has changed, and by which one picture's edge is the stronger.
constexpr int kChange = 20;
/// Changes that are this many pixels apart belong to one spot.
constexpr int kGap = 9;
/// A spot holds this share of all change, and its box is between these shares of the picture.
constexpr double kLeastOfChange = 0.7;
constexpr double kSmallestBox = 0.03;
constexpr double kLargestBox = 0.7;
/// Whoever stays on it moves the middle of the change by at most this share of its width, as a
/// deviation. The box of someone who walks would hold more room than person.
constexpr double kMostTravel = 0.08;
constexpr double kFewPixels = 20;
/// Someone is in the plate if ghosts' outlines are this share of the frames' own, and on average
/// this many pixels long.
constexpr double kLeastGhostShare = 0.14;
constexpr double kLeastGhost = 30;
/// What was followed is the subject if it holds this share of the change between samples, and if
/// this share of its outline lies where anything changes.
constexpr double kLeastExplained = 0.75;
constexpr double kLeastMovingOutline = 0.75;
/// What moves is all of someone only if it reaches this far down the picture.
constexpr double kLeastReach = 0.85;

cv::Mat3b thumbnailOf(const cv::Mat4b& picture) {
  const double scale = static_cast<double>(kLongerSide) / std::max(picture.cols, picture.rows);
  cv::Mat small;
  cv::resize(
      picture, small,
      {std::max(cvRound(scale * picture.cols), 1), std::max(cvRound(scale * picture.rows), 1)}, 0,
      0, cv::INTER_AREA);
  cv::cvtColor(small, small, cv::COLOR_RGBA2RGB);
  return small;
}

cv::Mat filtered(const cv::Mat& picture, cv::MorphTypes operation, int side = 3) {
  cv::Mat result;
  cv::morphologyEx(picture, result, operation, cv::Mat::ones(side, side, CV_8U));
  return result;
}

cv::Mat1b strongestOf(const cv::Mat& colour) {
  cv::Mat result;
  cv::reduce(colour.reshape(1, static_cast<int>(colour.total())), result, 1, cv::REDUCE_MAX);
  return result.reshape(1, colour.rows);
}

cv::Mat1b changeBetween(const cv::Mat3b& first, const cv::Mat3b& second) {
  return strongestOf((first - second) + (second - first)) > kChange;
}

/// Where either has a colour that the other lacks nearby, which leaves and tremors do not give.
cv::Mat1b plainChangeBetween(const cv::Mat3b& first, const cv::Mat3b& second) {
  const auto beyond = [](const cv::Mat& own, const cv::Mat& other) {
    return strongestOf((own - filtered(other, cv::MORPH_DILATE)) +
                       (filtered(other, cv::MORPH_ERODE) - own)) > kChange;
  };
  return beyond(first, second) | beyond(second, first);
}

/// The connected part of the mask over which the weights have the greatest sum.
cv::Mat1b heaviestPart(const cv::Mat1b& mask, const cv::Mat1b& weights) {
  cv::Mat1i labels;
  std::vector<int> sums(cv::connectedComponents(mask, labels));
  for (int y = 0; y < mask.rows; ++y) {
    for (int x = 0; x < mask.cols; ++x) sums[labels(y, x)] += mask(y, x) != 0 ? weights(y, x) : 0;
  }
  return mask & (labels == static_cast<double>(std::ranges::max_element(sums) - sums.begin()));
}

/// Plain cloth changes only at its sides.
cv::Mat1b filledAcross(const cv::Mat1b& mask) {
  cv::Mat1b filled = mask.clone();
  for (int y = 0; y < mask.rows; ++y) {
    const cv::Rect span = cv::boundingRect(mask.row(y));
    std::fill_n(filled[y] + span.x, span.width, 255);
  }
  return filled;
}

/// The deviation, across the picture, of the middles of the masks' parts on the spot.
double travelOf(const std::vector<cv::Mat1b>& masks, const cv::Mat1b& spot) {
  std::vector<double> middles;
  for (const cv::Mat1b& mask : masks) {
    const cv::Moments moments = cv::moments(cv::Mat1b(mask & spot), true);
    if (moments.m00 > kFewPixels) middles.push_back(moments.m10 / moments.m00);
  }
  cv::Scalar mean;
  cv::Scalar deviation;
  if (!middles.empty()) cv::meanStdDev(middles, mean, deviation);
  return deviation[0];
}

double sumOf(const cv::Mat& values) { return cv::sum(values)[0]; }

}  // namespace

SubjectFinder::SubjectFinder(std::vector<SampledFrame>& samples, const cv::Mat4b& plate) {
  const cv::Mat3b scene = thumbnailOf(plate);
  const cv::Mat1b sceneEdges = strongestOf(filtered(scene, cv::MORPH_GRADIENT));
  const double scale = static_cast<double>(scene.cols) / plate.cols;
  cv::Mat1b changes(scene.size(), 0);
  cv::Mat1b ghosts(scene.size(), 0);
  cv::Mat1b outlines(scene.size(), 0);
  std::vector<cv::Mat1b> differences;
  std::pair<int, long> likest{INT_MAX, 0};
  for (auto& [picture, number, report, guided] : samples) {
    if (report.state != PlateState::fits) continue;
    cv::Mat3b frame;
    cv::warpAffine(thumbnailOf(matOf(picture)) / report.gain, frame,
                   cv::Matx23d(1, 0, -scale * report.shiftX, 0, 1, -scale * report.shiftY),
                   scene.size(), cv::INTER_LINEAR, cv::BORDER_REPLICATE);
    thumbnails_.push_back({number, frame});
    const cv::Mat1b changed = changeBetween(frame, scene);
    const cv::Mat1b edges = strongestOf(filtered(frame, cv::MORPH_GRADIENT));
    const cv::Mat rim = filtered(changed, cv::MORPH_GRADIENT) &
                        filtered(plainChangeBetween(frame, scene), cv::MORPH_DILATE) & 1;
    changes += changed & 1;
    differences.push_back(changed);
    ghosts += rim & (sceneEdges > 2 * edges + kChange);
    outlines += rim & (edges > 2 * sceneEdges + kChange);
    likest = std::min(likest, {cv::countNonZero(changed), number});
  }
  spot_ = heaviestPart(filtered(changes > 1, cv::MORPH_CLOSE, kGap), ghosts);
  const cv::Rect2d box = cv::boundingRect(spot_);
  const double area = box.area() / static_cast<double>(scene.total());
  const double ghost = sumOf(ghosts & spot_);
  if (area < kSmallestBox || area > kLargestBox ||
      travelOf(differences, spot_) > kMostTravel * box.width ||
      sumOf(changes & spot_) < kLeastOfChange * sumOf(changes) ||
      ghost < kLeastGhostShare * sumOf(outlines & spot_) ||
      ghost < kLeastGhost * static_cast<double>(thumbnails_.size()))
    return;
  const long frame = likest.second;
  marks_.emplace_back(frame, Mark{.box = {box.x / scene.cols, box.y / scene.rows,
                                          box.width / scene.cols, box.height / scene.rows}});
  // A box has corners in which nothing moves, and those are cleared in the frame beside it.
  const cv::Mat1b near = filtered(filledAcross(spot_), cv::MORPH_DILATE, kGap);
  marks_.emplace_back(frame > 0 ? frame - 1 : 1, Mark{.levels = cv::Mat1b(near & Mark::kGrey)});
  whole_ = box.br().y > kLeastReach * scene.rows;
}

bool SubjectFinder::confirms(const Marks& marks) const {
  const cv::Mat1b moving = filtered(spot_, cv::MORPH_DILATE, 5);
  double change = 0;
  double explained = 0;
  double outline = 0;
  double movingOutline = 0;
  cv::Mat1b before;
  for (std::size_t i = 0; i < thumbnails_.size(); ++i) {
    cv::Mat1b subject = marks.subjectAt(thumbnails_[i].number);
    if (subject.empty()) return false;
    cv::resize(subject, subject, spot_.size(), 0, 0, cv::INTER_AREA);
    subject = subject > 0;
    const cv::Mat rim = subject - filtered(subject, cv::MORPH_ERODE);
    outline += sumOf(rim);
    movingOutline += sumOf(rim & moving);
    if (i > 0) {
      const cv::Mat changed =
          plainChangeBetween(thumbnails_[i].picture, thumbnails_[i - 1].picture) & spot_;
      change += sumOf(changed);
      explained += sumOf(changed & (subject | before));
    }
    before = subject;
  }
  return explained > kLeastExplained * change && movingOutline > kLeastMovingOutline * outline;
}

}  // namespace platematte::cli
