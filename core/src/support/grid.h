#pragma once

#include <vector>

#include "support/geometry.h"

namespace platematte {

/// A small two-dimensional array, for values that stand for a cell or a tile.
template <class Value>
class Grid {
 public:
  Grid() = default;
  explicit Grid(Size size, const Value& value = {}) : size_(size), values_(size.area(), value) {}

  [[nodiscard]] Size size() const { return size_; }
  [[nodiscard]] int width() const { return size_.width; }
  [[nodiscard]] int height() const { return size_.height; }
  [[nodiscard]] int count() const { return size_.area(); }
  [[nodiscard]] Rect rect() const { return Rect::of(size_); }

  Value& operator[](int index) { return values_[index]; }
  const Value& operator[](int index) const { return values_[index]; }
  Value& operator()(int x, int y) { return (*this)[y * size_.width + x]; }
  const Value& operator()(int x, int y) const { return (*this)[y * size_.width + x]; }
  [[nodiscard]] auto begin() const { return values_.begin(); }
  [[nodiscard]] auto end() const { return values_.end(); }

  void fill(const Rect& part, const Value& value) {
    const Rect inside = part.within(rect());
    for (int y = inside.top; y < inside.bottom; ++y) {
      for (int x = inside.left; x < inside.right; ++x) (*this)(x, y) = value;
    }
  }

 private:
  Size size_;
  std::vector<Value> values_;
};

}  // namespace platematte
