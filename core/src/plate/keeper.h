#pragma once

#include <optional>

#include "plate/given_plate.h"
#include "plate/occlusion.h"
#include "plate/states.h"
#include "plate/upkeep.h"

namespace platematte {

class MovingPlate;

/// What the user has asked of the plate since the last frame.
struct PlateRequest {
  std::shared_ptr<Still> picture;  ///< A new plate, of any size.
  bool capture = false;
  std::shared_ptr<MovingPlate> panorama;

  [[nodiscard]] bool any() const { return picture || capture || panorama; }
};

/// The plate stage: fits a plate to each frame, judges it, and does what its state calls for.
class PlateKeeper {
 public:
  PlateKeeper(const Scale& scale, const VideoFormat& format, PlanePool& pool);

  /// `seconds` is the stream time between the feedback's frame and the one before it.
  void learn(const Feedback& feedback, double seconds, const PlateSettings& settings);

  /// `guided` is 1 where the frame is known to show the subject, which is then never taken for the
  /// scene. It may be absent.
  std::shared_ptr<const Repair> repair(const Colour& frame, const Plane& guided, double seconds,
                                       PlateRequest request, const PlateSettings& settings);

  /// Makes a part of the frame `unknown` in the plate, has the plate take the part `taken` from it,
  /// and returns that frame's `repair` anew. Either mask may be absent.
  std::shared_ptr<const Repair> amend(const Colour& frame, const Plane& unknown, Plane taken,
                                      const std::shared_ptr<const Repair>& repair);

  /// Takes over what another keeper has learned, before the first frame. `request` has the plate
  /// that both were given, if any. It is cleared unless there was nothing to take.
  void inherit(const PlateKeeper& earlier, PlateRequest& request);

 private:
  /// Returns null if the map has been given up.
  std::shared_ptr<const Repair> repairMoving(const FrameFeatures& features, const Plane& guided,
                                             double seconds, const PlateSettings& settings);
  /// Returns null if the camera has set off, or has been found again in the map.
  std::shared_ptr<const Repair> repairFixed(const FrameFeatures& features, const Plane& guided,
                                            double seconds, const PlateSettings& settings);
  /// Whether the fixed plate is left for the map. `step` is the camera's last motion.
  bool setsOff(const FrameFeatures& features, const Affine& step, double seconds);
  void restart(const Colour& frame, const Plane& guided, PlateRequest request);
  void takeUp(PlateModel model, KeeperState state);
  [[nodiscard]] PlateModel modelOf(const Colour& frame) const;
  void relearn(const Colour& frame, const Plane& guided);
  /// Fits the plate in use, having first changed to another one if that is better.
  PlateFit choose(const FrameFeatures& features, double seconds, const PlateSettings& settings);
  std::optional<Candidate> recall(const FrameFeatures& features, const Verdict& verdict);
  [[nodiscard]] PlateReport report(const Verdict& verdict) const;

  Scale scale_;
  VideoFormat format_;
  PlanePool& pool_;

  StateMachine machine_;
  std::unique_ptr<PlateModel> current_;   // null before the first frame, and while the camera moves
  std::unique_ptr<PlateModel> previous_;  // the last one that served for a while, or null
  std::optional<GivenPlate> given_;
  Periodic recalling_{1};
  Upkeep upkeep_;  // of current_
  Occlusion occlusion_;

  std::shared_ptr<MovingPlate> moving_;  // null until the camera moves, and kept while it rests
  bool mapIsLearned_ = false;
  int steps_ = 0;            // frames in a row in which the camera of a fixed plate has moved
  Affine travel_;            // the sum of its steps, in which the older ones fade
  bool justRested_ = false;  // current_ is a view of the map, and lacks the finest detail
  bool rejected_ = false;    // to be reported with the next frame
  Periodic searching_{0.2};

  Steadiness steadiness_;
  std::shared_ptr<const Repair> last_;  // of the last frame
  Plane subject_;                       // for each cell: 1 where the subject was last seen
  Plane lastMatte_;                     // of the last frame that had one
};

}  // namespace platematte
