#pragma once

#include "edges/guide.h"
#include "edges/see_through.h"

namespace platematte {

/// The part of a frame that a guide is made from, at the working size.
struct Vicinity {
  Colour frame;
  Colour plate;
  Colour halfPlate;  ///< At half the size.
  Plane mask;
  Plane core;  ///< The mask without its outermost pixels.
  SeeThrough see;
  Plane through;  ///< The guide's, at twice its size.
  Plane shade;    ///< Likewise.
};

/// Sets the guide's subject and spread from the solid subject, and from veils as the see-through
/// slope gives them. Lessens its depth where the matte has taken in a mix.
void measureSubject(const Vicinity& vicinity, Guide& guide);

}  // namespace platematte
