#pragma once

#include "support/grid.h"
#include "support/plane.h"

namespace platematte {

/// How long each cell of the raw frames has kept its brightness. It knows nothing of the plate or
/// the matte, so it can be used to check them.
class Steadiness {
 public:
  /// `luma` has the mean of each cell.
  void update(const Plane& luma, double seconds);

  [[nodiscard]] float steadySeconds(int x, int y) const { return cells_(x, y).steady; }
  /// A cell that has only just changed is neither of these.
  [[nodiscard]] bool steady(int x, int y) const { return cells_(x, y).steady >= kSettled; }
  [[nodiscard]] bool restless(int x, int y) const { return cells_(x, y).restless > 2 * kSettled; }

 private:
  /// Seconds. Ripples and leaves change a cell sooner.
  static constexpr float kSettled = 0.3F;

  struct Cell {
    float luma = -1e3F;  // when it last changed
    float steady = 0;    // seconds since then
    float restless = 0;  // seconds since it was last steady()
  };
  Grid<Cell> cells_;
};

}  // namespace platematte
