#pragma once

#include "refine/priors.h"
#include "refine/see_through.h"

namespace platematte {

/// The part of a frame that the priors are made from, at the working size.
struct WorkingCrop {
  Colour frame;
  Colour plate;
  Colour halfPlate;  ///< At half the size.
  Plane mask;
  Plane core;  ///< The mask without its outermost pixels.
  SeeThrough see;
  Plane through;    ///< The priors', at twice its size.
  Colour backdrop;  ///< The plate, with the shadows that fall on it.
};

/// Sets the priors' subject and covariance from the solid subject, and from veils as the
/// see-through slope gives them. Lessens their insideness where the matte has taken in a mix, and
/// marks what is too deep to be one.
void measureSubject(const WorkingCrop& crop, Priors& priors);

}  // namespace platematte
