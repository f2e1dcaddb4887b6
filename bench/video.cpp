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
  for (int y = 0; content == Content::everywhere && y <= kHeight; y += kPitch) {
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

}  // namespace

Video::Video(Content content, int width, int height)
    : input{PixelFormat::i420, width, height, Matrix::bt601},
      output{PixelFormat::a420, width, height, Matrix::bt601} {
  const scene::Drawing room = scene::room(kWidth, kHeight);
  plate = film(room, {width, height});
  for (int i = 0; i < kFrames; ++i)
    frames.push_back(film(subject(content, static_cast<float>(i)).over(room), {width, height}));
}

const cv::Mat& Video::frame(std::int64_t number) const {
  return frames[std::abs((number + kFrames - 1) % (2 * kFrames - 2) - (kFrames - 1))];
}

Image Video::imageOf(const cv::Mat& planes) const {
  const std::ptrdiff_t luma = std::ptrdiff_t{input.width} * input.height;
  return {input,
          {planes.data, planes.data + luma, planes.data + luma + luma / 4},
          {input.width, input.width / 2, input.width / 2}};
}

}  // namespace platematte::bench
