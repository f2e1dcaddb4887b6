#include "objects/clutter.h"

#include <bit>

#include "objects/shapes.h"

namespace platematte {
namespace {

/// Seconds in which a count fades to 1/e. Gusts of wind come closer together than this.
constexpr double kMemory = 60;
/// The count, over a cell and its neighbours, from which a place is cluttered.
constexpr float kClutteredCount = 3.5F;

}  // namespace

Point ClutterMap::cellOf(const Rect& box) const {
  const Position centre = centreOf(box);
  return {std::clamp(static_cast<int>(centre.x * kCells / picture_.width), 0, kCells - 1),
          std::clamp(static_cast<int>(centre.y * kCells / picture_.height), 0, kCells - 1)};
}

int ClutterMap::octaveOf(int area) {
  return std::min(static_cast<int>(std::bit_width(static_cast<unsigned>(area))), kOctaves - 1);
}

void ClutterMap::add(const Rect& box, int area) {
  const Point cell = cellOf(box);
  ++counts_[cell.y][cell.x][octaveOf(area)];
}

void ClutterMap::advance(double seconds) {
  const auto kept = static_cast<float>(std::exp(-seconds / kMemory));
  for (auto& row : counts_) {
    for (auto& cell : row) {
      for (float& count : cell) count = count > 0.01F ? count * kept : 0;
    }
  }
}

bool ClutterMap::isCluttered(const Rect& box, int area) const {
  const Rect cells = Rect::of({1, 1}, cellOf(box)).grown(1).within(Rect::of({kCells, kCells}));
  float count = 0;
  for (int y = cells.top; y < cells.bottom; ++y) {
    for (int x = cells.left; x < cells.right; ++x) {
      for (int octave = octaveOf(area / 2); octave < kOctaves; ++octave)
        count += counts_[y][x][octave];
    }
  }
  return count >= kClutteredCount;
}

}  // namespace platematte
