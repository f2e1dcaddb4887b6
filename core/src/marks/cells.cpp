#include "marks/cells.h"

#include <cstring>

namespace platematte::marks {

Distances distanceTo(const CellMask& mask, int most) {
  Distances distances(mask.size(), static_cast<char8_t>(most + 1));
  const Rect bounds = boundsOf(mask);
  if (bounds.empty()) return distances;
  const Rect part = bounds.grown(most).within(mask.rect());
  forEachCell(mask.size(), bounds, [&](int /*x*/, int /*y*/, int i) {
    if (mask[i] != 0) distances[i] = 0;
  });
  // One sweep down and to the right, and one back, find every chessboard distance.
  for (const int step : {1, -1}) {
    const Point first = step > 0 ? part.corner() : Point{part.right - 1, part.bottom - 1};
    for (int y = first.y; y >= part.top && y < part.bottom; y += step) {
      char8_t* row = &distances(0, y);
      if (y != first.y) {
        const char8_t* before = &distances(0, y - step);
        for (const int by : {-1, 0, 1}) {
          for (int x = part.left + std::max(-by, 0); x < part.right - std::max(by, 0); ++x)
            row[x] = std::min<char8_t>(row[x], before[x + by] + 1);
        }
      }
      int carried = most;
      for (int x = first.x, left = part.width(); left > 0; x += step, --left)
        row[x] = static_cast<char8_t>(carried = std::min<int>(row[x], carried + 1));
    }
  }
  return distances;
}

Plane pixelsOf(const CellMask& mask, const Plane& model) {
  const Rect bounds = boundsOf(mask);
  if (bounds.empty()) return {};
  Plane pixels = model.filled(0);
  forEachCell(mask.size(), bounds, [&](int x, int y, int i) {
    for (int k = 0; k < kCellSide * kCellSide; ++k)
      pixels(kCellSide * x + k % kCellSide, kCellSide * y + k / kCellSide) = mask[i];
  });
  pixels.extendFrom(mask.rect().times(kCellSide));
  pixels.extendMargins();
  return pixels;
}

Rect boundsOf(const CellMask& mask) {
  Rect bounds;
  for (int y = 0; y < mask.height(); ++y) {
    const char8_t* row = &mask(0, y);
    const void* first = std::memchr(row, 1, mask.width());
    if (first == nullptr) continue;
    const auto left = static_cast<int>(static_cast<const char8_t*>(first) - row);
    int right = std::max(bounds.right, left + 1);
    while (const void* more = std::memchr(row + right, 1, mask.width() - right))
      right = static_cast<int>(static_cast<const char8_t*>(more) - row) + 1;
    bounds = bounds.joined({left, y, right, y + 1});
  }
  return bounds;
}

}  // namespace platematte::marks
