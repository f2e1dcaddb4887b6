#pragma once

#include <exception>
#include <optional>

#include "consensus/layer.h"
#include "edges/guide.h"
#include "evidence/evidence.h"
#include "image/raster.h"
#include "plate/keeper.h"
#include "stream/settings.h"

namespace platematte {

/// An ignore mask at both sizes.
struct IgnoreMask {
  Still full;
  Plane working;  ///< 1 where all of a working pixel is ignored.
};

/// One frame on its way through the stages, each of which adds its part.
struct Job {
  // From feed(). A job without settings is no frame, but a request to empty the window.
  std::shared_ptr<const Settings> settings;
  bool discard = false;  ///< For such a request: the frames in the window are not wanted.
  Raster input;
  Canvas output;
  double seconds = 0;  ///< Since the frame before.
  PlateRequest request;
  std::shared_ptr<const IgnoreMask> ignored;

  Colour frame;
  Repair repair;
  Recollection recollection;
  Evidence evidence;
  std::optional<Layer> layer;
  Plane draft;  ///< The matte after its first iterations, for the plate to learn from.
  Guide guide;

  Summary summary;
  std::exception_ptr failure;  ///< Once set, later stages pass the job on untouched.

  [[nodiscard]] bool isFrame() const { return settings != nullptr; }
};

using JobPtr = std::shared_ptr<Job>;

}  // namespace platematte
