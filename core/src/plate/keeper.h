#pragma once

#include <optional>

#include "image/still.h"
#include "plate/ghosts.h"
#include "plate/model.h"

namespace platematte {

/// What the user has asked of the plate since the last frame.
struct PlateRequest {
  std::shared_ptr<Still> picture;  ///< A new plate, of any size.
  bool capture = false;
};

struct PlateSettings {
  bool repair = true;      ///< If not, the plate is judged, but neither moved nor relit.
  bool upkeep = true;      ///< If not, nothing is learned.
  double absorbAfter = 0;  ///< Seconds after which a still object joins the plate; 0 is never.
};

/// The plate stage: chooses the plate for each frame, repairs it, and keeps it up.
class PlateKeeper {
 public:
  PlateKeeper(const Scale& scale, const VideoFormat& format, PlanePool& pool);

  /// `seconds` is the stream time between the lesson's frame and the one before it.
  void learn(const Lesson& lesson, double seconds, const PlateSettings& settings);

  Repair repair(const Colour& frame, double seconds, PlateRequest request,
                const PlateSettings& settings);

 private:
  [[nodiscard]] PlateModel modelOf(std::shared_ptr<Still> picture, const Affine& view) const;
  void adopt(std::shared_ptr<Still> picture);
  void searchForOriginal(const Sighting& sighting, Trial& trial);
  void recall(const Sighting& sighting, Trial& trial);
  void relearn(const Colour& frame, bool sparing);
  /// Returns the mask of what was taken from the frame, or an absent plane.
  Plane mend(const Colour& frame, Trial& trial, double seconds);
  [[nodiscard]] PlateReport report(const Trial& trial) const;

  Scale scale_;
  VideoFormat format_;
  PlanePool& pool_;

  std::optional<PlateModel> current_;
  std::optional<PlateModel> original_;  // as it was given; never learns
  std::optional<PlateModel> previous_;  // the last one that served for a while
  std::shared_ptr<Still> unplaced_;     // the given picture, until it has been found in a frame

  Plane subject_;    // for each cell: 1 where the subject was last seen
  Plane lastMatte_;  // of the last frame that the plate fitted
  GhostFinder ghosts_;
  Plane healing_;  // what to take from the next frame

  Affine steadyMap_;       // where the camera has pointed for steadySeconds_
  Position settledShift_;  // how far the stored plate has been moved after the camera
  double steadySeconds_ = 0;
  double unlearnedSeconds_ = 0;
  double misfitSeconds_ = 0;
  double wrongSeconds_ = 0;       // the part of those in which the frame was not dark
  double relearningSeconds_ = 0;  // counts down
  double sinceRecall_ = 0;
  double sinceSearch_ = 0;
  int searchesLeft_ = 0;
  bool fittedBlank_ = false;  // the last frame that the plate fitted showed next to nothing
  bool hasFitted_ = false;    // since the last request
};

}  // namespace platematte
