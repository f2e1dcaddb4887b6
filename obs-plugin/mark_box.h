#pragma once

#include <algorithm>
#include <string>

namespace platematte::obs {

/// The box by which a subject is marked, in hundredths of the picture's sides.
struct MarkBox {
  int left = 0;
  int top = 0;
  int right = 0;
  int bottom = 0;

  /// As the option `mark` takes it. It has at least one of the picture's pixels.
  [[nodiscard]] std::string inPixels(int width, int height) const {
    const auto span = [](int from, int to, int side) {
      const int start = std::min(std::min(from, to) * side / 100, side - 1);
      return std::pair(std::to_string(start),
                       std::to_string(std::max(std::max(from, to) * side / 100 - start, 1)));
    };
    const auto [x, across] = span(left, right, width);
    const auto [y, down] = span(top, bottom, height);
    return x + "," + y + "," + across + "," + down;
  }
};

}  // namespace platematte::obs
