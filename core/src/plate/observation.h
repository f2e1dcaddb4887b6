#pragma once

#include <memory>

#include "plate/view.h"

namespace platematte {

/// A frame at the working size, and the plate as it would look in it.
struct Observation {
  std::shared_ptr<const Colour> frame;  ///< With extended margins.
  std::shared_ptr<const PlateView> plate;

  explicit operator bool() const { return frame != nullptr; }
};

}  // namespace platematte
