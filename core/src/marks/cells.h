// A marked subject is followed in cells of 2x2 working pixels.
#pragma once

#include <cstdint>

#include "support/grid.h"
#include "support/plane.h"
#include "support/statistics.h"

namespace platematte::marks {

inline constexpr int kCellSide = 2;

// A byte that is a char8_t cannot alias anything else, so loops over these are vectorised.
/// Holds 0 and 1.
using CellMask = Grid<char8_t>;
using Distances = Grid<char8_t>;

/// Luma and two chromas. Those count triple, as they are less noisy and less changed by light.
struct Shade {
  static constexpr float kChromaWeight = 3;

  float y = 0;
  float b = 0;
  float r = 0;

  Shade operator+(const Shade& other) const { return {y + other.y, b + other.b, r + other.r}; }
  Shade operator-(const Shade& other) const { return {y - other.y, b - other.b, r - other.r}; }
  Shade operator*(float gain) const { return {y * gain, b * gain, r * gain}; }
};

inline float dot(const Shade& p, const Shade& q) { return p.y * q.y + p.b * q.b + p.r * q.r; }
inline float squaredDistance(const Shade& p, const Shade& q) { return dot(p - q, p - q); }

/// Calls body(x, y, index) for the cells of `part` that lie in a grid of this size.
template <class Body>
void forEachCell(Size size, const Rect& part, const Body& body) {
  const Rect inside = part.within(Rect::of(size));
  for (int y = inside.top; y < inside.bottom; ++y) {
    for (int x = inside.left; x < inside.right; ++x) body(x, y, y * size.width + x);
  }
}

template <class Body>
void forEachCell(Size size, const Body& body) {
  forEachCell(size, Rect::of(size), body);
}

/// 1 where wanted(index) is true.
template <class Wanted>
CellMask cellsWhere(Size size, const Wanted& wanted) {
  CellMask mask(size);
  const int count = mask.count();
  for (int i = 0; i < count; ++i) mask[i] = wanted(i) ? 1 : 0;
  return mask;
}

/// The same, but 0 outside `part`.
template <class Wanted>
CellMask cellsWhere(Size size, const Rect& part, const Wanted& wanted) {
  CellMask mask(size);
  forEachCell(size, part, [&](int /*x*/, int /*y*/, int i) { mask[i] = wanted(i) ? 1 : 0; });
  return mask;
}

/// The steps, straight or diagonal, to the nearest cell of the mask, or `most` + 1 if it is
/// further.
Distances distanceTo(const CellMask& mask, int most);

Rect boundsOf(const CellMask& mask);

/// The mask as a working plane like `model`, with extended margins. Absent if the mask is clear.
Plane pixelsOf(const CellMask& mask, const Plane& model);

}  // namespace platematte::marks
