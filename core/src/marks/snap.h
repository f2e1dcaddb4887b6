#pragma once

#include <functional>

#include "marks/mark.h"
#include "marks/scene.h"

namespace platematte::marks {

/// A mark, fitted to its frame.
struct Snapped {
  CellMask subject;
  CellMask vouched;  ///< The cells that the mark calls subject beyond its own roughness.
  CellMask denied;   ///< Likewise for the backdrop.
  CellMask unknown;  ///< Where the plate turns out to show the subject.
};

/// Moves a mark's outline onto the subject's. `carried` has the subject as it was followed so far,
/// and stands where the mark says nothing. Cells in which the plate is of no use become unknown in
/// the scene. A plate that was not `learned` from the stream is doubted only on better evidence.
Snapped snap(const Mark& mark, const CellMask& carried, bool learned, Scene& scene,
             PlanePool& pool);

/// Clears the connected parts of a mask for which keep(cells) is false. `cells` are their indices.
void keepParts(CellMask& mask, PlanePool& pool,
               const std::function<bool(const std::vector<int>& cells)>& keep);

}  // namespace platematte::marks
