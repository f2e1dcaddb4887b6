#include "plate/median.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "common/errors.h"
#include "common/mat.h"

namespace platematte::cli {
namespace {

/// A band of this many pixels from every sample stays in the cache.
constexpr int kBandPixels = 8192;

/// A part of a picture whose edges run on for ever.
cv::Mat partOf(const cv::Mat& picture, const cv::Rect& part) {
  const cv::Rect inside(
      cv::Point(std::clamp(part.x, 0, picture.cols - 1), std::clamp(part.y, 0, picture.rows - 1)),
      cv::Point(std::clamp(part.br().x, 1, picture.cols),
                std::clamp(part.br().y, 1, picture.rows)));
  const int left = std::clamp(-part.x, 0, part.width - 1);
  const int top = std::clamp(-part.y, 0, part.height - 1);
  cv::Mat copy;
  cv::copyMakeBorder(picture(inside), copy, top, part.height - inside.height - top, left,
                     part.width - inside.width - left, cv::BORDER_REPLICATE | cv::BORDER_ISOLATED);
  return copy;
}

/// For each byte, the value that has the place `rank` among the layers. It is the largest with no
/// more than `rank` below it, and is found bit by bit, which needs no branch.
cv::Mat select(const std::vector<cv::Mat>& layers, const cv::Mat& rank) {
  cv::Mat found = cv::Mat::zeros(rank.size(), CV_8U);
  const cv::Mat ones = cv::Mat::ones(rank.size(), CV_8U);
  cv::Mat less;
  for (int bit = 128; bit > 0; bit /= 2) {
    const cv::Mat tried = found | bit;
    cv::Mat below = cv::Mat::zeros(rank.size(), CV_8U);
    for (const cv::Mat& layer : layers) {
      cv::compare(layer.reshape(1), tried, less, cv::CMP_LT);
      cv::bitwise_and(less, ones, less);
      cv::add(below, less, below);
    }
    found |= tried & (below <= rank);
  }
  return found;
}

}  // namespace

cv::Mat1b medianOf(std::vector<cv::Mat>& layers, const std::vector<cv::Mat>& shown,
                   cv::Mat4b result) {
  cv::Mat count = cv::Mat::zeros(result.size(), CV_8U);
  for (std::size_t i = 0; i < layers.size(); ++i) {
    layers[i].setTo(cv::Scalar::all(255), shown[i] == 0);
    count += shown[i] & 1;
  }
  cv::Mat middle;
  cv::merge(std::vector<cv::Mat>(4, (count & 254) / 2), middle);
  select(layers, middle.reshape(1)).reshape(4).copyTo(result, count);
  return count;
}

cv::Mat1b takeMedian(std::vector<SampledFrame>& samples, bool marked, Picture& plate) {
  const cv::Mat4b result = matOf(plate);
  cv::Mat1b unseen(result.size());
  const int rows = std::max(kBandPixels / result.cols, 1);
  for (int y = 0; y < result.rows; y += rows) {
    throwIfStopped();
    const cv::Rect band(0, y, result.cols, std::min(rows, result.rows - y));
    std::vector<cv::Mat> layers;
    std::vector<cv::Mat> doubts;
    // What is beside the guide's subject serves only where there is nothing better.
    cv::Mat leastDoubt(band.size(), CV_8U, SampledFrame::kBeside);
    for (auto& [picture, number, report, guided] : samples) {
      if (report.state != PlateState::fits) continue;
      const cv::Rect part = band + cv::Point(static_cast<int>(std::lround(report.shiftX)),
                                             static_cast<int>(std::lround(report.shiftY)));
      cv::Mat& layer = layers.emplace_back(partOf(matOf(picture), part));
      cv::Mat& doubt = doubts.emplace_back(cv::Mat::zeros(band.size(), CV_8U));
      if (marked) cv::extractChannel(layer, doubt, 3);
      doubt = doubt > 0;
      if (!guided.empty()) doubt |= partOf(guided, part);
      cv::min(leastDoubt, doubt, leastDoubt);
      layer.convertTo(layer, -1, 1 / report.gain);
    }
    for (cv::Mat& doubt : doubts) doubt = doubt <= leastDoubt;
    const cv::Mat1b count = medianOf(layers, doubts, result(band));
    result(band) |= cv::Scalar(0, 0, 0, 255);
    cv::compare(count, 0, unseen(band), cv::CMP_EQ);
  }
  return unseen;
}

void inpaint(cv::Mat4b picture, const cv::Mat1b& holes) {
  if (cv::countNonZero(holes) == 0 || picture.total() == 1) return;
  // With the holes clear, a mean of four pixels is premultiplied by the share that is known.
  picture.setTo(0, holes);
  cv::Mat4b half;
  cv::resize(picture, half, (picture.size() + cv::Size(1, 1)) / 2, 0, 0, cv::INTER_AREA);
  cv::Mat1b known;
  cv::extractChannel(half, known, 3);
  cv::cvtColor(half, half, cv::COLOR_mRGBA2RGBA);
  half |= cv::Scalar(0, 0, 0, 255);
  constexpr int kEnough = 32;
  inpaint(half, known < kEnough);
  cv::resize(half, half, picture.size());
  half.copyTo(picture, holes);
}

}  // namespace platematte::cli
