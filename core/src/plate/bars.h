#pragma once

#include "support/plane.h"

namespace platematte {

/// The black bars of a letterbox or a pillarbox. They belong to the video, and not to the scene.
class Bars {
 public:
  Bars() = default;
  Bars(const Plane& luma, Size picture);

  /// The part of the picture between them.
  [[nodiscard]] const Rect& content() const { return content_; }
  void paint(Colour& picture) const;

 private:
  Size picture_;
  Rect content_;
  float black_ = 0;
};

}  // namespace platematte
