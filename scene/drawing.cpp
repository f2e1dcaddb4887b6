#include "drawing.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace platematte::scene {
namespace {

/// From 0 to 1, and the same on every platform.
float hashed(unsigned a, unsigned b, unsigned seed) {
  unsigned bits = a * 0x9E3779B1U ^ b * 0x85EBCA77U ^ seed * 0xC2B2AE3DU;
  bits = (bits ^ bits >> 15U) * 0x2C1B3C6DU;
  bits = (bits ^ bits >> 12U) * 0x297A2D39U;
  return static_cast<float>((bits ^ bits >> 15U) >> 8U) / (1U << 24U);
}

Rgb times(const Rgb& colour, float gain) {
  return {colour[0] * gain, colour[1] * gain, colour[2] * gain};
}

void accumulate(Pixel& total, const Pixel& pixel, float weight) {
  for (int c = 0; c < 3; ++c) total.colour[c] += weight * pixel.colour[c];
  total.alpha += weight * pixel.alpha;
}

float cubic(float distance) {
  const float d = std::abs(distance);
  return d < 1 ? (1.5F * d - 2.5F) * d * d + 1 : ((2.5F - 0.5F * d) * d - 4) * d + 2;
}

Spot centreOf(int x, int y) { return {static_cast<float>(x) + 0.5F, static_cast<float>(y) + 0.5F}; }

}  // namespace

void Drawing::blend(int x, int y, const Rgb& colour, float alpha) {
  Pixel result{times(colour, alpha), alpha};
  accumulate(result, at(x, y), 1 - alpha);
  at(x, y) = result;
}

Drawing& Drawing::fill(const Box& box, const Rgb& colour, float alpha) {
  for (int y = std::max(box.top, 0); y < std::min(box.bottom, height_); ++y) {
    for (int x = std::max(box.left, 0); x < std::min(box.right, width_); ++x)
      blend(x, y, colour, alpha);
  }
  return *this;
}

Drawing& Drawing::stroke(Spot from, Spot to, float radius, const Rgb& colour, float relief) {
  const Spot along{to.x - from.x, to.y - from.y};
  const auto first = [&](float a, float b) {
    return std::max(static_cast<int>(std::min(a, b) - radius - 1), 0);
  };
  const auto end = [&](float a, float b, int most) {
    return std::min(static_cast<int>(std::max(a, b) + radius + 2), most);
  };
  for (int y = first(from.y, to.y); y < end(from.y, to.y, height_); ++y) {
    for (int x = first(from.x, to.x); x < end(from.x, to.x, width_); ++x) {
      const Spot here{centreOf(x, y).x - from.x, centreOf(x, y).y - from.y};
      const float share = std::clamp(
          (here.x * along.x + here.y * along.y) / (along.x * along.x + along.y * along.y + 1e-6F),
          0.0F, 1.0F);
      const float distance = std::hypot(here.x - share * along.x, here.y - share * along.y);
      const float cover = std::clamp(radius + 0.5F - distance, 0.0F, std::min(2 * radius, 1.0F));
      if (cover > 0)
        blend(x, y,
              times(colour, 1 - relief * std::min(distance * distance / (radius * radius), 1.0F)),
              cover);
    }
  }
  return *this;
}

Drawing Drawing::over(const Drawing& behind) const {
  Drawing result = *this;
  for (std::size_t i = 0; i < pixels_.size(); ++i)
    accumulate(result.pixels_[i], behind.pixels_[i], 1 - pixels_[i].alpha);
  return result;
}

Drawing Drawing::lit(const std::function<Rgb(const Rgb&, int, int)>& change) const {
  Drawing result = *this;
  for (int y = 0; y < height_; ++y) {
    for (int x = 0; x < width_; ++x) result.at(x, y).colour = change(at(x, y).colour, x, y);
  }
  return result;
}

Drawing Drawing::exposed(float gain) const {
  return lit([gain](const Rgb& colour, int /*x*/, int /*y*/) { return times(colour, gain); });
}

Drawing Drawing::warped(int width, int height, const std::function<Spot(Spot)>& source) const {
  Drawing result(width, height);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const Spot from = source(centreOf(x, y));
      const int left = static_cast<int>(std::floor(from.x - 1.5F));
      const int top = static_cast<int>(std::floor(from.y - 1.5F));
      for (int j = top; j < top + 4; ++j) {
        for (int i = left; i < left + 4; ++i) {
          accumulate(result.at(x, y),
                     at(std::clamp(i, 0, width_ - 1), std::clamp(j, 0, height_ - 1)),
                     cubic(centreOf(i, j).x - from.x) * cubic(centreOf(i, j).y - from.y));
        }
      }
    }
  }
  return result;
}

Drawing Drawing::moved(float right, float down, float degrees, float zoom) const {
  const Spot middle{static_cast<float>(width_) / 2, static_cast<float>(height_) / 2};
  const float cosine = std::cos(degrees * std::numbers::pi_v<float> / 180) / zoom;
  const float sine = std::sin(degrees * std::numbers::pi_v<float> / 180) / zoom;
  return warped(width_, height_, [&](Spot spot) {
    const Spot off{spot.x - right - middle.x, spot.y - down - middle.y};
    return Spot{middle.x + cosine * off.x + sine * off.y, middle.y - sine * off.x + cosine * off.y};
  });
}

Drawing Drawing::blurred(int across, int down) const {
  if (across > 0 && down > 0) return blurred(across, 0).blurred(0, down);
  Drawing result(width_, height_);
  const int radius = across + down;
  for (int y = 0; y < height_; ++y) {
    for (int x = 0; x < width_; ++x) {
      for (int k = -radius; k <= radius; ++k) {
        const Pixel& tap = across > 0 ? at(std::clamp(x + k, 0, width_ - 1), y)
                                      : at(x, std::clamp(y + k, 0, height_ - 1));
        accumulate(result.at(x, y), tap, 1 / static_cast<float>(2 * radius + 1));
      }
    }
  }
  return result;
}

Picture Drawing::photograph(float noise, unsigned seed) const {
  Picture picture({PixelFormat::rgba, width_, height_});
  std::uint8_t* bytes = picture.mutableImage().planes[0];
  for (unsigned i = 0; i < pixels_.size(); ++i, bytes += 4) {
    for (unsigned c = 0; c < 3; ++c) {
      const float bell =
          2 * (hashed(i, c, seed) + hashed(i, c + 3, seed) + hashed(i, c + 6, seed)) - 3;
      bytes[c] = static_cast<std::uint8_t>(
          std::lrint(std::clamp(pixels_[i].colour[c] + noise * bell, 0.0F, 255.0F)));
    }
    bytes[3] = 255;
  }
  return picture;
}

float mottle(float x, float y, unsigned seed) {
  const auto eased = [](float t) { return t * t * (3 - 2 * t); };
  const auto corner = [&](int right, int down) {
    return hashed(static_cast<int>(std::floor(x)) + right, static_cast<int>(std::floor(y)) + down,
                  seed);
  };
  const float across = eased(x - std::floor(x));
  return 2 * std::lerp(std::lerp(corner(0, 0), corner(1, 0), across),
                       std::lerp(corner(0, 1), corner(1, 1), across), eased(y - std::floor(y))) -
         1;
}

Drawing room(int width, int height, unsigned seed) {
  const auto tall = static_cast<float>(height);
  const auto rows = [&](float share) { return static_cast<int>(share * tall); };
  Drawing drawing(width, height);
  drawing.fill({0, 0, width, height}, {150, 175, 170});
  drawing.fill({0, rows(0.72F + 0.12F * hashed(0, 0, seed)), width, height}, {165, 130, 90});
  for (unsigned shelf = 0; shelf < 2; ++shelf) {
    const float level = 0.22F + 0.28F * static_cast<float>(shelf) + 0.12F * hashed(shelf, 1, seed);
    drawing.fill({0, rows(level), width, rows(level + 0.02F)}, {110, 85, 60});
    unsigned book = 0;
    for (int left = 0; left < width; ++book) {
      const auto chance = [&](unsigned what) { return hashed(book, 10 * shelf + what, seed + 77); };
      const int right = left + 2 + rows(0.015F + 0.035F * chance(0));
      if (chance(1) > 0.3F) {
        drawing.fill({left, rows(level - 0.08F - 0.08F * chance(2)), right - 1, rows(level)},
                     {70 + 110 * chance(3), 90 + 120 * chance(4), 90 + 130 * chance(5)});
      }
      left = right;
    }
  }
  return drawing.blurred(1, 1).lit([&](const Rgb& colour, int x, int y) {
    const Spot at = centreOf(x, y);
    return times(colour, 1 + 0.08F * mottle(at.x * 5 / tall, at.y * 5 / tall, seed) +
                             0.07F * mottle(at.x * 40 / tall, at.y * 40 / tall, seed + 1) +
                             0.07F * mottle(at.x / 2.5F, at.y / 2.5F, seed + 2));
  });
}

Drawing person(int width, int height, const Figure& figure) {
  Drawing drawing(width, height);
  const float unit = figure.height * static_cast<float>(height);
  const auto at = [&](float right, float up) {
    return Spot{figure.centre * static_cast<float>(width) + right * unit,
                static_cast<float>(height) - up * unit};
  };
  constexpr Rgb kSkin{235, 175, 140};
  constexpr Rgb kHair{70, 35, 20};
  for (const float side : {-1.0F, 1.0F}) {
    const float swing = 0.05F * side * std::sin(figure.stride);
    drawing.stroke(at(0.055F * side, 0.45F), at(0.09F * side + swing, -0.05F), 0.055F * unit,
                   {35, 45, 110}, 0.3F);
    drawing.stroke(at(0.11F * side, 0.74F), at(0.25F * side - swing, 0.48F), 0.036F * unit,
                   figure.shirt, 0.2F);
    drawing.stroke(at(0.25F * side - swing, 0.47F), at(0.26F * side - swing, 0.44F), 0.03F * unit,
                   kSkin);
  }
  drawing.stroke(at(0, 0.68F), at(0, 0.5F), 0.12F * unit, figure.shirt, 0.2F);
  drawing.stroke(at(0, 0.92F), at(0, 0.89F), 0.08F * unit, kHair);
  for (unsigned strand = 0; figure.hair && strand < 260; ++strand) {
    float angle = 3.8F * hashed(strand, 0, 5) - 0.33F;
    Spot from{0.07F * std::cos(angle), 0.91F + 0.07F * std::sin(angle)};
    for (int piece = 0; piece < 3 + static_cast<int>(6 * hashed(strand, 1, 5)); ++piece) {
      angle += 0.5F * (hashed(strand, piece + 2, 5) - 0.5F) - 0.25F * std::cos(angle) +
               0.04F * std::sin(figure.stride);
      const Spot to{from.x + 0.012F * std::cos(angle), from.y + 0.012F * std::sin(angle)};
      drawing.stroke(at(from.x, from.y), at(to.x, to.y), 0.0007F * unit, kHair);
      from = to;
    }
  }
  return drawing.stroke(at(0, 0.89F), at(0, 0.85F), 0.06F * unit, kSkin, 0.15F);
}

}  // namespace platematte::scene
