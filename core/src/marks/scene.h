#pragma once

#include "marks/palette.h"
#include "plate/observation.h"

namespace platematte::marks {

/// What tells the backdrop's colour in a cell.
enum class Known : std::uint8_t {
  no,
  glimpsed,  ///< An earlier frame, from which the plate has yet to learn.
  plate,
};

/// One frame in cells, with what is known of its backdrop.
struct Scene {
  Scene(const Observation& now, Size cells);

  [[nodiscard]] Size size() const { return colour.size(); }
  /// Whether noise, or an edge that trembles, explains the difference. `slack` scales its square.
  [[nodiscard]] bool isLike(int cell, const Shade& other, float slack = 1) const {
    return squaredDistance(colour[cell], other) < slack * kMostVariances * variance[cell];
  }
  [[nodiscard]] bool showsBackdrop(int cell) const {
    return known[cell] != Known::no && isLike(cell, backdrop[cell]);
  }
  /// Whether a cell is neither the plate nor a shadow on it.
  [[nodiscard]] bool showsThing(int cell) const;

  static constexpr float kMostVariances = 9;

  Grid<Shade> colour;
  Grid<float> variance;  ///< Of each component.
  Grid<Shade> backdrop;
  Grid<Known> known;
};

/// Cells that are taken to show the subject, or the backdrop, and their colours.
struct Examples {
  const Grid<Shade>& colour;
  const CellMask& mask;
  const Palette& palette;  ///< For where none is near.
};

/// The log odds that a cell shows the subject, by its colour alone.
float oddsOfSubject(const Scene& scene, Point cell, const Examples& subject,
                    const Examples& backdrop);

/// Gives the `open` cells the labels that agree best with their log odds and with the other cells,
/// and whose outline keeps to the frame's edges.
void cutOutline(const Scene& scene, const Grid<float>& odds, const CellMask& open,
                CellMask& labels);

}  // namespace platematte::marks
