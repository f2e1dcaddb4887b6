#pragma once

#include <array>
#include <vector>

#include "support/geometry.h"

namespace platematte {

/// Remembers where things of each size have lately come and gone without becoming objects. Snow,
/// glints and leaves do so all the time, and so more is asked of a newcomer that is like them.
class ClutterMap {
 public:
  explicit ClutterMap(Size picture) : picture_(picture) {}

  /// Counts a thing of `area` pixels that came to nothing.
  void add(const Rect& box, int area);
  /// Lets the counts fade.
  void advance(double seconds);
  /// Whether things not much smaller than `area` often come to nothing near this box.
  [[nodiscard]] bool isCluttered(const Rect& box, int area) const;

 private:
  static constexpr int kCells = 10;    // Across the picture, and down it.
  static constexpr int kOctaves = 14;  // Of area.

  [[nodiscard]] Point cellOf(const Rect& box) const;
  static int octaveOf(int area);

  Size picture_;
  std::array<std::array<std::array<float, kOctaves>, kCells>, kCells> counts_{};
};

}  // namespace platematte
