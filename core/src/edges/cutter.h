#pragma once

#include "edges/paint.h"
#include "image/raster.h"
#include "platematte/options.h"
#include "support/grid.h"

namespace platematte {

/// A frame on its way out, at full size.
struct Take {
  const Raster& input;
  const Canvas& output;
  const Repair& repair;
  const Scale& scale;
};

/// Brings the matte to full size and writes the cut-out. Only tiles with soft pixels are solved:
/// those along the coarse outline, and then their neighbours for as long as soft pixels run on.
class Cutter {
 public:
  Cutter(Size frame, const EdgeEffort& effort);

  /// The part of the frame outside which a cut leaves all clear.
  [[nodiscard]] Rect reachOf(const Guide& guide, int factor) const;

  /// A guide with empty bounds means that there is no subject.
  void cut(const Take& take, const Guide& guide, Backdrop backdrop);

  /// The next frame does not follow on from the last.
  void forget();

 private:
  enum class Kind : std::uint8_t { clear, solid, soft };
  /// For left, right, top and bottom: the sum of alpha along that side, just outside the tile.
  using Sides = std::array<float, 4>;

  [[nodiscard]] Rect rectOf(Point place) const {
    return Rect::of({1, 1}, place).times(effort_.tile);
  }
  void classify(const Guide& guide, int factor);
  [[nodiscard]] Noise measureNoise(const Take& take, const Guide& guide) const;
  Sides solve(Point place, const Take& take, const Guide& guide, Backdrop backdrop,
              const Noise& noise);
  void writePlainRow(int row, const Take& take, Backdrop backdrop) const;

  Size frame_;
  EdgeEffort effort_;
  Grid<Kind> kinds_;
  std::vector<TileMemory> memories_;
};

}  // namespace platematte
