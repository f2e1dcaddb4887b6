#pragma once

#include <cstdint>
#include <numeric>
#include <vector>

#include "support/grid.h"
#include "support/parallel.h"
#include "support/plane.h"

namespace platematte {

/// The active tiles of a plane, as horizontal runs.
class Region {
 public:
  static constexpr int kTile = kGroup;

  Region() = default;
  /// The tiles are kTile wide.
  explicit Region(const Grid<std::uint8_t>& tiles, int tileHeight = kTile);
  /// All of a plane whose sides are multiples of kTile.
  static Region whole(Size size);
  /// The tiles within `reach` pixels of a pixel above `level`.
  static Region around(const Plane& plane, float level, int reach);

  [[nodiscard]] bool empty() const { return runs_.empty(); }
  [[nodiscard]] int pixels() const { return pixels_; }
  [[nodiscard]] const Rect& bounds() const { return bounds_; }
  [[nodiscard]] const std::vector<Rect>& runs() const { return runs_; }

  /// Calls body(run) for every run, in parallel.
  template <class Body>
  void forEach(const Body& body) const {
    parallelFor(tasks(), [&](int task) {
      for (int i = taskStarts_[task]; i < taskStarts_[task + 1]; ++i) body(runs_[i]);
    });
  }

  /// The sum of body(run) over the runs, added in a fixed order.
  template <class Body>
  [[nodiscard]] double sum(const Body& body) const {
    const auto part = [&](int task) {
      double total = 0;
      for (int i = taskStarts_[task]; i < taskStarts_[task + 1]; ++i) total += body(runs_[i]);
      return total;
    };
    if (tasks() == 1) return part(0);
    std::vector<double> parts(tasks());
    parallelFor(tasks(), [&](int task) { parts[task] = part(task); });
    return std::accumulate(parts.begin(), parts.end(), 0.0);
  }

  /// Boxes of whole square tiles that do not overlap, round the region and `margin` pixels more.
  [[nodiscard]] std::vector<Rect> boxes(int margin, const Rect& within) const;

  /// A plane that is zero in the ring of pixels round the region, and undefined elsewhere.
  [[nodiscard]] Plane fencedLike(const Plane& model) const;

 private:
  [[nodiscard]] int tasks() const { return static_cast<int>(taskStarts_.size()) - 1; }

  std::vector<Rect> runs_;
  std::vector<int> taskStarts_{0};
  Rect bounds_;
  int pixels_ = 0;
};

}  // namespace platematte
