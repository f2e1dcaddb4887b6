#pragma once

#include <optional>

#include "plate/given_plate.h"
#include "plate/states.h"
#include "plate/upkeep.h"

namespace platematte {

/// What the user has asked of the plate since the last frame.
struct PlateRequest {
  std::shared_ptr<Still> picture;  ///< A new plate, of any size.
  bool capture = false;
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

 private:
  void restart(const Colour& frame, const Plane& guided, std::shared_ptr<Still> picture);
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
  std::unique_ptr<PlateModel> current_;   // null before the first frame
  std::unique_ptr<PlateModel> previous_;  // the last one that served for a while, or null
  std::optional<GivenPlate> given_;
  Periodic recalling_{1};
  Upkeep upkeep_;  // of current_

  Steadiness steadiness_;
  std::shared_ptr<const Repair> last_;  // of the last frame
  Plane subject_;                       // for each cell: 1 where the subject was last seen
  Plane lastMatte_;                     // of the last frame that had one
};

}  // namespace platematte
