#pragma once

#include "image/blobs.h"
#include "plate/repair.h"

namespace platematte {

// Tests for what stands still in the matte but is really the scene. They hold the frame against
// the relit reference, not the learned mean, which the matte itself has shaped. `still` has the
// seconds for which each pixel has been still.

/// Whether a blob of `still` above `level` lies open to the backdrop, rather than being the even
/// middle of something that moves.
bool standsFree(const Blob& blob, const Plane& still, float level, const Plane& matte);

/// Whether such a blob is a ghost: its outline is in the plate, and not in the frame.
bool isGhost(const Blob& blob, const Plane& still, float level, const Feedback& feedback);

/// The mask of what is only the scene in another light: it keeps the plate's texture, or has no
/// outline of its own. The matte is first cut where its edges are not the plate's, so that a wall
/// is told from the person that it has grown onto. Absent if there is none.
Plane findScenery(const Plane& still, float level, const Rect& bounds, const Feedback& feedback);

/// The mask of those blobs of a matte whose outlines follow edges of a picture, or an absent plane.
Plane outlinedIn(const Colour& picture, const Plane& matte);

}  // namespace platematte
