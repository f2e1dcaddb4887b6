#pragma once

#include "support/plane.h"

namespace platematte {

/// Tells someone who has come so close as to hide all the plate's detail from a change of scene.
/// They hid it bit by bit, and some backdrop has been clear beside them ever since.
class Occlusion {
 public:
  /// For a frame that confirms the plate with this fit. `subject` has a value for each cell.
  void confirm(float fit, const Plane& subject);
  /// For one that does not: whether the last matte, which may be absent, accounts for that.
  bool holds(const Plane& matte, Size picture);

 private:
  float clear_ = 0;  // the share of the picture outside the matte; 0 unless someone is arriving
};

}  // namespace platematte
