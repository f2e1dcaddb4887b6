#pragma once

// What is done to a cut-out once it has been written. None of it runs with default options.

#include <span>

#include "finish/cleaner.h"
#include "image/still.h"
#include "platematte/summary.h"
#include "refine/refiner.h"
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
/// planes are at the working size, which is smaller by `factor`.
void addShadows(const Canvas& output, int factor, const Colour& frame, const PlateView& plate,
                const Plane& matte, Backdrop backdrop);

/// Replaces the cut-out with an opaque view of it. It is the matte, overlay or plate.
void drawView(const FullFrame& frame, View view, std::span<const Object> objects);

/// Puts the cut-out, which is clear outside `subject`, on a picture of its size or of one pixel.
/// Null is black.
void putOverPicture(const FullFrame& frame, const Rect& subject, const Still* picture);

/// Puts it on a blur of the scene without the subject. The planes are at the working size, and the
/// matte may be absent.
void putOverBlur(const FullFrame& frame, const Rect& subject, const Colour& working,
                 const PlateView& plate, const Plane& matte);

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
