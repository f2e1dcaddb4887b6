#pragma once

#include "evidence/palette.h"

namespace platematte {

/// What earlier frames have shown of the subject.
struct SubjectPrior {
  static constexpr int kBlock = 4;

  std::shared_ptr<const Palette::Table> palette;
  Plane location;  ///< The last matte's mean in blocks, or absent.
};

}  // namespace platematte
