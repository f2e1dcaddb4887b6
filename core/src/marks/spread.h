#pragma once

#include "marks/scene.h"

namespace platematte::marks {

/// A mark's black, with each stroke spread over the thing that it lies on. `subject` is what has
/// been followed so far, and `palette` its colours.
CellMask spreadBlack(const CellMask& black, const Scene& scene, const CellMask& subject,
                     const Palette& palette, PlanePool& pool);

}  // namespace platematte::marks
