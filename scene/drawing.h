#pragma once

// Scenes that the project draws itself, with exact alpha: for the tests, benchmarks and demo.

#include <array>
#include <functional>
#include <vector>

#include "platematte/image.h"

namespace platematte::scene {

/// On the scale of 0 to 255.
using Rgb = std::array<float, 3>;

struct Pixel {
  Rgb colour{};  ///< Premultiplied.
  float alpha = 0;
};

/// A place in pixels. The first pixel's centre is at (0.5, 0.5).
struct Spot {
  float x = 0;
  float y = 0;
};

struct Box {
  int left = 0, top = 0, right = 0, bottom = 0;
};

class Drawing {
 public:
  /// Transparent.
  Drawing(int width, int height)
      : width_(width), height_(height), pixels_(static_cast<std::size_t>(width) * height) {}

  [[nodiscard]] int width() const { return width_; }
  [[nodiscard]] int height() const { return height_; }
  Pixel& at(int x, int y) { return pixels_[static_cast<std::size_t>(y) * width_ + x]; }
  [[nodiscard]] const Pixel& at(int x, int y) const {
    return pixels_[static_cast<std::size_t>(y) * width_ + x];
  }

  Drawing& fill(const Box& box, const Rgb& colour, float alpha = 1);
  /// A smooth-edged line with round ends. `relief` shades it as a cylinder.
  Drawing& stroke(Spot from, Spot to, float radius, const Rgb& colour, float relief = 0);

  [[nodiscard]] Drawing over(const Drawing& behind) const;
  /// Changes each colour of an opaque drawing.
  [[nodiscard]] Drawing lit(const std::function<Rgb(const Rgb&, int x, int y)>& change) const;
  [[nodiscard]] Drawing exposed(float gain) const;
  /// Takes each pixel from where `source` says.
  [[nodiscard]] Drawing warped(int width, int height,
                               const std::function<Spot(Spot)>& source) const;
  [[nodiscard]] Drawing moved(float right, float down, float degrees = 0, float zoom = 1) const;
  [[nodiscard]] Drawing blurred(int across, int down) const;

  /// As a camera would give it: rgba, clipped, with Gaussian noise of deviation `noise`.
  [[nodiscard]] Picture photograph(float noise = 0, unsigned seed = 0) const;

 private:
  void blend(int x, int y, const Rgb& colour, float alpha);

  int width_;
  int height_;
  std::vector<Pixel> pixels_;
};

/// Smooth noise from −1 to 1, with one bump to a unit.
float mottle(float x, float y, unsigned seed);

/// A papered wall with shelves of books over a wooden floor. Each seed is another room.
Drawing room(int width, int height, unsigned seed = 1);

struct Figure {
  float centre = 0.5F;  ///< As a share of the width.
  float height = 0.8F;  ///< As a share of the picture's.
  float stride = 0;     ///< The phase of a walk, in radians.
  Rgb shirt{200, 40, 60};
  bool hair = false;
};

/// A person standing on the bottom edge, arms a little out from the body.
Drawing person(int width, int height, const Figure& figure = {});

}  // namespace platematte::scene
