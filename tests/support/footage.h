#pragma once

#include <functional>
#include <optional>

#include "drawing.h"
#include "platematte/stream.h"

namespace platematte::test {

using scene::Box;
using scene::Drawing;
using scene::Rgb;

inline constexpr int kWidth = 240;
inline constexpr int kHeight = 160;

const Drawing& room();
Drawing person(const scene::Figure& figure = {});
/// Someone who crosses the middle of the picture and comes back, about two pixels a frame.
Drawing walker(int frame);

/// A drawn clip, and how it is to be matted.
struct Footage {
  std::function<Drawing(int frame)> picture;
  int frames = 8;
  std::optional<Drawing> plate = room();
  Options options;
  float noise = 2;
  double rate = 25;
  std::function<void(Stream&, int frame)> beforeFrame;
  std::function<Drawing(int frame)> guide;  ///< Its alpha becomes the input's.

  [[nodiscard]] Picture photograph(int frame) const;
};

struct Shot {
  Picture input;
  Picture output;  ///< Both rgba.
  Summary summary;

  [[nodiscard]] float alpha(int x, int y) const;
  [[nodiscard]] float meanAlpha(const Box& box) const;
  /// The mean alpha of the whole picture.
  [[nodiscard]] float cover() const;
  [[nodiscard]] float iou(const Drawing& truth) const;
};

std::vector<Shot> matte(const Footage& footage);

/// Shows an rgba stream one frame, and waits for it.
Shot show(Stream& stream, const Drawing& drawing, int frame);

/// One of an rgba picture's four bytes.
int byteAt(const Picture& picture, int x, int y, int channel);
std::vector<std::uint8_t> bytesOf(const Picture& picture);

}  // namespace platematte::test
