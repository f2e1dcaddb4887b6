#pragma once

#include <memory>

#include "plate/light.h"
#include "plate/placement.h"
#include "plate/view.h"
#include "platematte/summary.h"
#include "support/scale.h"

namespace platematte {

class FullPlate;
struct Sighting;

/// What turns a reference picture, of either size, into the plate for one frame:
/// relight(place(reference)) + residualGain × residual.
struct Correction {
  Placement placement;
  std::shared_ptr<const Light> light;
  std::shared_ptr<const Colour> residual;  ///< At the working size, as it lies in the frame.
  float residualGain = 1;
};

/// The plate as fitted to one frame: the view that others get, and how it was made.
struct Repair : PlateView {
  Correction correction;
  std::shared_ptr<const Colour> relit;  ///< The reference alone, which no matte has steered.
  Plane fresh;  ///< The share of each pixel that has just been taken from this frame, or absent.
  PlateReport report;
  std::shared_ptr<FullPlate> full;  ///< Null while the camera moves.
  bool coarse = false;  ///< The plate has no finer detail in this frame than `mean` shows.
  std::shared_ptr<const Sighting> sighting;  ///< Set if the map can learn from this frame.
  std::uint64_t revision = 0;                ///< Of the model that rendered it.
};

/// A frame that has come back with its matte, for the plate to learn from.
struct Feedback {
  const Colour& frame;
  const Repair& repair;

  const Plane& matte;  ///< Absent if empty.
  Rect matteBounds;
};

struct PlateSettings {
  bool repair = true;      ///< If not, the plate is judged, but neither moved nor relit.
  bool upkeep = true;      ///< If not, nothing is learned.
  double absorbAfter = 0;  ///< Seconds after which a still object joins the plate; 0 is never.
};

}  // namespace platematte
