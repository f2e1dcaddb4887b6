#pragma once

#include <algorithm>
#include <cmath>

namespace platematte {

constexpr int divideUp(int value, int unit) { return (value + unit - 1) / unit; }
constexpr int roundUp(int value, int unit) { return divideUp(value, unit) * unit; }
constexpr int divideDown(int value, int unit) {
  return value >= 0 ? value / unit : -divideUp(-value, unit);
}

struct Size {
  int width = 0;
  int height = 0;

  [[nodiscard]] int area() const { return width * height; }
  bool operator==(const Size&) const = default;
};

struct Point {
  int x = 0;
  int y = 0;
};

/// Holds left and top, but not right and bottom.
struct Rect {
  int left = 0;
  int top = 0;
  int right = 0;
  int bottom = 0;

  static Rect of(Size size, Point at = {}) {
    return {at.x, at.y, at.x + size.width, at.y + size.height};
  }
  [[nodiscard]] int width() const { return right - left; }
  [[nodiscard]] int height() const { return bottom - top; }
  [[nodiscard]] Size size() const { return {width(), height()}; }
  [[nodiscard]] Point corner() const { return {left, top}; }
  [[nodiscard]] bool empty() const { return right <= left || bottom <= top; }
  [[nodiscard]] bool holds(int x, int y) const {
    return x >= left && x < right && y >= top && y < bottom;
  }
  [[nodiscard]] Rect grown(int by) const { return {left - by, top - by, right + by, bottom + by}; }
  [[nodiscard]] Rect moved(int x, int y) const {
    return {left + x, top + y, right + x, bottom + y};
  }
  [[nodiscard]] Rect times(int factor) const {
    return {left * factor, top * factor, right * factor, bottom * factor};
  }
  /// The cells of `unit` pixels a side that this touches.
  [[nodiscard]] Rect cells(int unit) const {
    return {divideDown(left, unit), divideDown(top, unit), -divideDown(-right, unit),
            -divideDown(-bottom, unit)};
  }
  [[nodiscard]] Rect within(const Rect& other) const {
    return {std::max(left, other.left), std::max(top, other.top), std::min(right, other.right),
            std::min(bottom, other.bottom)};
  }
  [[nodiscard]] Rect joined(const Rect& other) const {
    if (empty()) return other;
    if (other.empty()) return *this;
    return {std::min(left, other.left), std::min(top, other.top), std::max(right, other.right),
            std::max(bottom, other.bottom)};
  }
  bool operator==(const Rect&) const = default;
};

/// A place in a picture. The first pixel's centre is at (0.5, 0.5).
struct Position {
  double x = 0;
  double y = 0;
};

struct Affine {
  double xx = 1, xy = 0, tx = 0;
  double yx = 0, yy = 1, ty = 0;

  static Affine shift(double x, double y) { return {1, 0, x, 0, 1, y}; }
  static Affine zoom(double scale, Position about) {
    return {scale, 0, about.x * (1 - scale), 0, scale, about.y * (1 - scale)};
  }
  Position operator()(double x, double y) const {
    return {xx * x + xy * y + tx, yx * x + yy * y + ty};
  }
  /// Applies `first`, then this.
  Affine operator*(const Affine& first) const {
    const Position origin = (*this)(first.tx, first.ty);
    return {xx * first.xx + xy * first.yx, xx * first.xy + xy * first.yy, origin.x,
            yx * first.xx + yy * first.yx, yx * first.xy + yy * first.yy, origin.y};
  }
  [[nodiscard]] Affine inverse() const {
    const double d = xx * yy - xy * yx;
    return {yy / d,  -xy / d, (xy * ty - yy * tx) / d,  //
            -yx / d, xx / d,  (yx * tx - xx * ty) / d};
  }
  /// The same motion between pictures that are `factor` times as large.
  [[nodiscard]] Affine scaled(double factor) const {
    return {xx, xy, tx * factor, yx, yy, ty * factor};
  }
  /// How far apart this and `other` put any point of a picture, at most.
  [[nodiscard]] double distance(const Affine& other, Size size) const {
    double most = 0;
    for (const int x : {0, size.width}) {
      for (const int y : {0, size.height}) {
        const Position a = (*this)(x, y);
        const Position b = other(x, y);
        most = std::max(most, std::hypot(a.x - b.x, a.y - b.y));
      }
    }
    return most;
  }
  /// The largest rectangle of a picture whose pixels all land in a picture of size `target`.
  [[nodiscard]] Rect covered(Size size, Size target) const {
    const Affine back = inverse();
    const Position a = back(0, 0);
    const Position b = back(target.width, 0);
    const Position c = back(0, target.height);
    const Position d = back(target.width, target.height);
    const auto near = [](double value) { return static_cast<int>(std::lround(value)); };
    return Rect{near(std::max(a.x, c.x)), near(std::max(a.y, b.y)), near(std::min(b.x, d.x)),
                near(std::min(c.y, d.y))}
        .within(Rect::of(size));
  }
  bool operator==(const Affine&) const = default;
};

}  // namespace platematte
