#include "support/plane.h"

#include <cstring>
#include <utility>

namespace platematte {
namespace {

void fillFloats(float* start, std::size_t count, float value) {
  if (value == 0) {
    std::memset(start, 0, count * sizeof(float));
  } else {
    std::fill_n(start, count, value);
  }
}

void repeatRows(Plane& plane, const Rect& inner, const Rect& outer) {
  for (int y = outer.top; y < inner.top; ++y)
    std::copy_n(&plane(outer.left, inner.top), outer.width(), &plane(outer.left, y));
  for (int y = inner.bottom; y < outer.bottom; ++y)
    std::copy_n(&plane(outer.left, inner.bottom - 1), outer.width(), &plane(outer.left, y));
}

}  // namespace

Plane::Plane(PlanePool& pool, Size size)
    // An odd number of cache lines, so that a column does not crowd into a few cache sets.
    : pool_(&pool),
      stride_((roundUp(size.width, kGroup) + 2 * kMarginColumns) | kGroup),
      size_(size) {
  origin_ = pool.take(floats(), sizeClass_) + kMarginRows * stride_ + kMarginColumns;
}

Plane::~Plane() {
  if (origin_ != nullptr) pool_->give(start(), sizeClass_);
}

void Plane::swap(Plane& other) noexcept {
  std::swap(pool_, other.pool_);
  std::swap(origin_, other.origin_);
  std::swap(stride_, other.stride_);
  std::swap(size_, other.size_);
  std::swap(sizeClass_, other.sizeClass_);
}

std::size_t Plane::floats() const { return stride_ * (size_.height + 2 * kMarginRows); }

Plane Plane::filled(float value) const {
  Plane result = blank();
  result.fill(value);
  return result;
}

Plane Plane::copy() const {
  Plane result = blank();
  std::copy_n(start(), floats(), result.start());
  return result;
}

Plane Plane::crop(const Rect& rect) const {
  Plane result(*pool_, rect.size());
  for (int y = 0; y < rect.height(); ++y) {
    std::copy_n(row(rect.top + y) + rect.left, rect.width(), result.row(y));
  }
  return result;
}

void Plane::fill(float value) { fillFloats(start(), floats(), value); }

void Plane::fill(const Rect& rect, float value) {
  if (rect.empty()) return;
  for (int y = rect.top; y < rect.bottom; ++y) fillFloats(row(y) + rect.left, rect.width(), value);
}

void Plane::extendFrom(const Rect& inner) {
  if (inner != rect()) extend(inner, rect());
}

void Plane::extendMargins(int columns) {
  const Rect outer{-columns, -kMarginRows, width() + columns, height() + kMarginRows};
  if (columns > 2) return extend(rect(), outer);
  // Tiles do this many times over, and loops of unknown length cost more than their stores.
  for (int y = 0; y < height(); ++y) {
    float* first = row(y);
    float* last = first + width() - 1;
    first[-columns] = first[-1] = *first;
    last[columns] = last[1] = *last;
  }
  repeatRows(*this, rect(), outer);
}

void Plane::extend(const Rect& inner, const Rect& outer) {
  for (int y = inner.top; y < inner.bottom; ++y) {
    float* line = row(y);
    const float first = line[inner.left];
    const float last = line[inner.right - 1];
    for (int x = outer.left; x < inner.left; ++x) line[x] = first;
    for (int x = inner.right; x < outer.right; ++x) line[x] = last;
  }
  repeatRows(*this, inner, outer);
}

}  // namespace platematte
