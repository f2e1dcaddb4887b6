#pragma once

// What is done to a cut-out once it has been written. None of it runs with default options.

#include <span>

#include "finish/cleaner.h"
#include "image/still.h"
#include "platematte/summary.h"
#include "refine/refine.h"
#include "support/parallel.h"

namespace platematte {

/// Clips, cleans, grows and feathers the alpha, in that order, and mends the colours to match.
/// `subject` holds all that is not clear.
void adjustMatte(const FullFrame& frame, const Rect& subject, const Options& options,
                 Cleaner& cleaner);

/// Makes clear where the input's alpha is 0, and the frame itself where it is full.
void obeyGuide(const FullFrame& frame);

/// Clears the alpha where the mask is nearer white than black.
void clearIgnored(const Canvas& output, const Rect& subject, const Still& mask, PlanePool& pool);

/// Puts the shadows that touch the matte under the subject, as semi-transparent black. The
/// planes are at the working size, which is smaller by `factor`. `gain` is what the plate's light
/// has in each cell, besides the camera's exposure.
void addShadows(const Canvas& output, int factor, const Colour& frame, const PlateView& plate,
                const Plane& gain, const Plane& matte, Backdrop backdrop);

/// Replaces the cut-out with an opaque view of it. It is the matte, overlay or plate.
void drawView(const FullFrame& frame, View view, std::span<const Object> objects);

/// Gives the colours of a backdrop in one of forEachPiece's pieces. Any thread may call it.
using Behind = std::function<Colour(const Rect&)>;

/// A picture of the frame's size or of one pixel, which is borrowed. Null is black.
Behind pictureBehind(const FullFrame& frame, const Still* picture);

/// A blur of the scene without the subject. The planes are at the working size, and the matte may
/// be absent. The radius is as the option blur-radius.
Behind blurBehind(const FullFrame& frame, const Colour& working, const PlateView& plate,
                  const Plane& matte, double radius);

/// Planes that are smaller than the frame by `factor`, and are borrowed.
Behind enlargedBy(const Colour& small, int factor);

// In these three, the cut-out is clear outside `subject`. An amount is from 0 to 1.

/// Takes the plate's colour off the subject's rim.
void despill(const FullFrame& frame, const Rect& subject, const PlateView& plate, double amount);

/// Lights the subject's rim with what will be behind it, if anything will.
void wrapLight(const FullFrame& frame, const Rect& subject, const Behind& behind, double amount);

/// Puts the cut-out on its new backdrop.
void putOver(const FullFrame& frame, const Rect& subject, const Behind& behind);

inline constexpr int kPieceSide = 96;

/// Calls body(rect) for pieces of `area` that fit the cache, in parallel. Each has an even
/// corner and sides that are multiples of 16, and so may reach beyond the area.
template <class Body>
void forEachPiece(const Rect& area, const Body& body) {
  if (area.empty()) return;
  const Rect pieces = area.cells(kPieceSide);
  parallelFor(pieces.size().area(), [&](int i) {
    body(Rect::of({1, 1}, {pieces.left + i % pieces.width(), pieces.top + i / pieces.width()})
             .times(kPieceSide));
  });
}

}  // namespace platematte
