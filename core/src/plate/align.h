#pragma once

#include "support/plane.h"

namespace platematte {

/// Softened luma at full, half and quarter working size, with extended margins.
struct Pyramid {
  static constexpr int kLevels = 3;

  Pyramid() = default;
  /// `picture` is the part of the plane that is not padding.
  Pyramid(const Plane& luma, Size picture);

  Planes<kLevels> levels;
  Size picture;
};

struct Alignment {
  Affine map;         ///< From the frame to the plate.
  float quality = 0;  ///< The share of the plate's texture that lines up.
  Affine step;        ///< From the frame to the one before.
};

/// Follows the camera from where it was last. Returns exactly the identity if the pictures line
/// up as they are, or have too little texture to tell. `subject` has a value for each cell.
Alignment align(const Pyramid& frame, const Pyramid& plate, const Plane& subject,
                const Alignment& last);

/// Looks for the plate at other scales and far off. The result may be more than warp() can do.
Affine searchWidely(const Pyramid& frame, const Pyramid& plate);

}  // namespace platematte
