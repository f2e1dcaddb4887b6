#pragma once

// The figures of a Summary by which a program can tell that a matte has failed. Each is a share of
// `picture`, the part of the working planes that shows the frame.

#include "agents/solver_agent.h"

namespace platematte {

/// The mean of a matte that is zero outside `bounds`.
double measureCover(const Plane& matte, const Rect& bounds, Size picture);

/// Where the frame plainly differs from the one before.
double measureMotion(const Problem& problem, Size picture);

/// Where one vote is sure of subject, and another of backdrop, and nothing overrules the two.
/// `ignored`, and the guide's confidence `guided`, may be absent.
double measureDisagreement(const Problem& problem, const Plane& ignored, const Plane& guided,
                           Size picture);

}  // namespace platematte
