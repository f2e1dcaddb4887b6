#pragma once

#include "refine/refiner.h"
#include "refine/tile.h"
#include "support/grid.h"

namespace platematte {

/// Solves only the tiles with soft pixels: those along the coarse outline, and then their
/// neighbours for as long as soft pixels run on. The rest are copied or cleared.
class TiledRefiner : public Refiner {
 public:
  Rect refine(const FullFrame& frame, const Priors& priors, Backdrop backdrop) override;

 protected:
  /// Soft pixels are followed into further tiles only if there is a halo to see them in.
  TiledRefiner(Size frame, int side, int halo);

  [[nodiscard]] Size tiles() const { return kinds_.size(); }

  /// Returns the alpha of the tile at `place`, which covers `rect` of the frame with its halo.
  /// Several tiles are solved at once.
  virtual Plane solveAlpha(const FullFrame& frame, Point place, const Rect& rect, Tile& tile) = 0;

  /// Turns the frame's colours into those of Backdrop::flat.
  virtual void flatten(const Tile& tile, Plane& alpha, Colour& colour) const = 0;

 private:
  enum class Kind : std::uint8_t { clear, solid, soft };
  /// For left, right, top and bottom: the sum of alpha along that side, just outside the tile.
  using Sides = std::array<float, 4>;

  [[nodiscard]] Rect rectOf(Point place) const { return Rect::of({1, 1}, place).times(side_); }
  void classify(const Priors& priors, int factor, const Rect& allowed);
  Sides solve(Point place, const FullFrame& frame, const Priors& priors, Backdrop backdrop);
  void writePlainRow(int row, const FullFrame& frame, Backdrop backdrop) const;

  int side_;
  int halo_;
  Grid<Kind> kinds_;
};

}  // namespace platematte
