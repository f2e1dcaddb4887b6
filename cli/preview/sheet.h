#pragma once

#include <opencv2/core.hpp>
#include <string>
#include <vector>

#include "platematte/image.h"

namespace platematte::cli {

/// A contact sheet: for each moment a heading, and labelled pictures under it.
class Sheet {
 public:
  /// `shape` is a picture's width over its height, as it is shown.
  explicit Sheet(double shape);

  void addHeading(const std::string& text);
  /// Scales an rgba picture to its place. What is transparent shows a chequerboard.
  void add(const std::string& label, const cv::Mat4b& picture);

  /// In rgba.
  [[nodiscard]] Picture draw() const;

 private:
  struct Moment {
    std::string heading;
    std::vector<std::pair<std::string, cv::Mat4b>> panels;
  };

  cv::Size panel_;
  std::vector<Moment> moments_;
};

}  // namespace platematte::cli
