#include "video.h"

#include <opencv2/imgproc.hpp>

#include "drawing.h"

namespace platematte::bench {
namespace {

constexpr int kFrames = 6;
/// Every size shows the same scene, which is drawn at this one.
constexpr int kWidth = 960;
constexpr int kHeight = 540;

scene::Drawing subject(Content content, float time) {
  if (content == Content::walker) {
    return scene::person(kWidth, kHeight,
                         {.centre = 0.4F + 0.004F * time, .stride = 0.2F * time, .hair = true});
  }
  scene::Drawing dots(kWidth, kHeight);
  constexpr int kPitch = 27;
  // A strip of backdrop stays clear, or the plate would be refused and no work done.
  constexpr int kClearRows = kHeight / 4;
  for (int y = kClearRows; content == Content::everywhere && y <= kHeight; y += kPitch) {
    for (int x = 0; x <= kWidth; x += kPitch) {
      const scene::Spot spot{static_cast<float>(x) + 2 * time, static_cast<float>(y)};
      dots.stroke(spot, spot, 6, {250, 240, 40});
    }
  }
  return dots;
}

cv::Mat film(const scene::Drawing& drawing, cv::Size size) {
  Picture picture = drawing.photograph();
  cv::Mat planes;
  cv::resize(cv::Mat(kHeight, kWidth, CV_8UC4, picture.mutableImage().planes[0]), planes, size);
  cv::cvtColor(planes, planes, cv::COLOR_RGBA2YUV_I420);
  cv::Mat noise(planes.size(), CV_8S);
  cv::randn(noise, 0, 1.5);
  cv::add(planes, noise, planes, cv::noArray(), CV_8U);
  return planes;
}

cv::Mat alphaOf(const scene::Drawing& drawing) {
  cv::Mat alpha(kHeight, kWidth, CV_8U);
  for (int y = 0; y < kHeight; ++y) {
    for (int x = 0; x < kWidth; ++x)
      alpha.at<std::uint8_t>(y, x) = cv::saturate_cast<std::uint8_t>(255 * drawing.at(x, y).alpha);
  }
  return alpha;
}

std::size_t thereAndBack(std::int64_t number) {
  return std::abs((number + kFrames - 1) % (2 * kFrames - 2) - (kFrames - 1));
}

}  // namespace

Video::Video(Content content, int width, int height)
    : input{PixelFormat::i420, width, height, Matrix::bt601},
      output{PixelFormat::a420, width, height, Matrix::bt601} {
  const scene::Drawing room = scene::room(kWidth, kHeight);
  plate = film(room, {width, height});
  for (int i = 0; i < kFrames; ++i) {
    const scene::Drawing front = subject(content, static_cast<float>(i));
    frames.push_back(film(front.over(room), {width, height}));
    alphas.push_back(alphaOf(front));
  }
}

const cv::Mat& Video::frame(std::int64_t number) const { return frames[thereAndBack(number)]; }

double Video::iou(std::int64_t number, const MutableImage& cutout) const {
  const cv::Mat alpha(output.height, output.width, CV_8U, cutout.planes[3], cutout.strides[3]);
  cv::Mat truth;
  cv::resize(alphas[thereAndBack(number)], truth, alpha.size());
  const double either = cv::sum(cv::max(alpha, truth))[0];
  return either > 0 ? cv::sum(cv::min(alpha, truth))[0] / either : 1;
}

Image Video::imageOf(const cv::Mat& planes) const {
  const std::ptrdiff_t luma = std::ptrdiff_t{input.width} * input.height;
  return {input,
          {planes.data, planes.data + luma, planes.data + luma + luma / 4},
          {input.width, input.width / 2, input.width / 2}};
}

}  // namespace platematte::bench
