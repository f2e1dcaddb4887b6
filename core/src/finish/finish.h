#pragma once

// What is done to a cut-out once it has been written. None of it runs with default options.

#include <span>

#include "image/still.h"
#include "platematte/summary.h"
#include "refine/refiner.h"
#include "support/parallel.h"

namespace platematte {

/// Clips, grows and feathers the alpha, in that order. `subject` holds all that is not clear.
void adjustMatte(const Canvas& output, const Rect& subject, const Options& options,
                 PlanePool& pool);

/// Clears the alpha where the mask is nearer white than black.
void clearIgnored(const Canvas& output, const Rect& subject, const Still& mask, PlanePool& pool);

/// Puts the shadows that touch the matte under the subject, as semi-transparent black. The
/// planes are at the working size, which is smaller by `factor`.
void addShadows(const Canvas& output, int factor, const Colour& frame, const PlateView& plate,
                const Plane& matte, Backdrop backdrop);

/// Replaces the cut-out with an opaque view of it. Does nothing for View::cutout.
void drawView(const FullFrame& frame, View view, std::span<const Object> objects);

/// Calls body(rect) for pieces of `area` that fit the cache, in parallel. Each has an even
/// corner and sides that are multiples of 16, and so may reach beyond the area.
template <class Body>
void forEachPiece(const Rect& area, const Body& body) {
  constexpr int kSide = 96;
  if (area.empty()) return;
  const Rect pieces = area.cells(kSide);
  parallelFor(pieces.size().area(), [&](int i) {
    body(Rect::of({1, 1}, {pieces.left + i % pieces.width(), pieces.top + i / pieces.width()})
             .times(kSide));
  });
}

}  // namespace platematte
