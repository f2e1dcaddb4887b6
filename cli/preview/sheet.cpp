#include "preview/sheet.h"

#include <opencv2/imgproc.hpp>

#include "common/mat.h"

namespace platematte::cli {
namespace {

// All in pixels.
constexpr int kLongerSide = 480;
constexpr int kShortestSide = 200;  // A label needs this much.
constexpr int kWidest = 2400;
constexpr int kGap = 8;
constexpr int kLine = 26;
constexpr int kSquare = 12;

cv::Mat4b onChequerboard(const cv::Mat4b& picture, cv::Size size) {
  cv::Mat4b small;
  cv::cvtColor(picture, small, cv::COLOR_RGBA2mRGBA);
  cv::resize(small, small, size, 0, 0, small.cols > size.width ? cv::INTER_AREA : cv::INTER_LINEAR);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const int grey = (x / kSquare + y / kSquare) % 2 == 0 ? 150 : 205;
      const int clear = 255 - small(y, x)[3];
      small(y, x) += cv::Vec4b(grey * clear / 255, grey * clear / 255, grey * clear / 255, clear);
    }
  }
  return small;
}

}  // namespace

Sheet::Sheet(double shape)
    : panel_(std::max(cvRound(kLongerSide * std::min(shape, 1.0)), 1),
             std::max(cvRound(kLongerSide / std::max(shape, 1.0)), 1)) {}

void Sheet::addHeading(const std::string& text) { moments_.push_back({text}); }

void Sheet::add(const std::string& label, const cv::Mat4b& picture) {
  moments_.back().panels.emplace_back(label, onChequerboard(picture, panel_));
}

Picture Sheet::draw() const {
  const cv::Size cell(std::max(panel_.width, kShortestSide) + kGap, panel_.height + kLine);
  const auto count = static_cast<int>(moments_.front().panels.size());
  const int rows = (count * cell.width + kWidest - 1) / kWidest;
  const int columns = (count + rows - 1) / rows;
  const int height = kLine + kGap + rows * cell.height;
  Picture picture({PixelFormat::rgba, kGap + columns * cell.width,
                   static_cast<int>(moments_.size()) * height + kGap});
  cv::Mat4b sheet = matOf(picture);
  sheet = cv::Vec4b(32, 32, 32, 255);
  const auto write = [&](const std::string& text, cv::Point corner, const cv::Scalar& ink) {
    cv::putText(sheet, text, corner + cv::Point(0, kLine - 7), cv::FONT_HERSHEY_SIMPLEX, 0.55, ink,
                1, cv::LINE_AA);
  };
  cv::Point origin(kGap, kGap);
  for (const Moment& moment : moments_) {
    write(moment.heading, origin, {255, 210, 90, 255});
    for (int i = 0; const auto& [label, panel] : moment.panels) {
      const cv::Point corner =
          origin + cv::Point(i % columns * cell.width, kLine + i / columns * cell.height);
      write(label, corner, cv::Scalar::all(255));
      panel.copyTo(sheet(cv::Rect(corner + cv::Point(0, kLine), panel_)));
      ++i;
    }
    origin.y += height;
  }
  return picture;
}

}  // namespace platematte::cli
