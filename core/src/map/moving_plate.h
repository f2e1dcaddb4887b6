#pragma once

#include <optional>

#include "map/scene_map.h"
#include "plate/features.h"
#include "plate/judge.h"
#include "plate/periodic.h"
#include "plate/repair.h"

namespace platematte {

/// The map held against a frame.
struct MapFit {
  Pose pose;
  float quality = 0;  ///< Of the alignment.
  MapView view;       ///< It shows the frame where it is not known.
  Rect covered;
  LightFit light;
  Verdict verdict;
};

/// What the map needs to learn from a frame, once that has its matte.
struct Sighting {
  Pose pose;
  std::shared_ptr<const Light> light;
  std::shared_ptr<const void> map;  ///< Stands for the map that the pose is in.
};

/// The plate of a camera that moves: a map of the scene, and the camera that looks at it. Each
/// frame is aligned with the map and not with the frame before, so the camera cannot drift.
class MovingPlate {
 public:
  /// The map holds this many pixels, for frames of this working size.
  static std::int64_t mostPixels(Size picture);

  /// Starts a map from a fixed plate. `place` takes the last frame's places to the plate's, and
  /// `step` the next frame's to the last one's.
  MovingPlate(const PlateView& plate, Size picture, const Affine& place, const Affine& step);
  /// Takes a map that was given. If that is a full turn, `middle` is its middle longitude.
  MovingPlate(SceneMap map, Pose pose, std::optional<double> middle);

  /// Follows the camera on from the frame before.
  [[nodiscard]] MapFit follow(const FrameFeatures& features) const;
  /// Looks for the camera anywhere in the map, as after a cut or a whip. The fit must be
  /// better than `toBeat`.
  std::optional<MapFit> search(const FrameFeatures& features, float toBeat);
  /// Makes the fit the camera's place, and gives the plate for its frame.
  Repair use(MapFit fit, const FrameFeatures& features, double seconds);
  void learn(const Feedback& feedback, double seconds);

  /// Goes on after a rest, with the fixed plate that served meanwhile. Returns false if the map no
  /// longer fits.
  bool resume(const PlateView& plate, const FrameFeatures& features, const Affine& place,
              const Affine& step);
  /// For frames of another size, whose places `map` takes to the former ones'.
  void refit(Size picture, const Affine& map);

  [[nodiscard]] double restSeconds() const { return restSeconds_; }
  /// How far the scene has moved, in working pixels.
  [[nodiscard]] Position shift() const { return shift_; }
  void setShift(Position shift) { shift_ = shift; }

 private:
  [[nodiscard]] MapFit fitNear(const Pose& guess, float quality,
                               const FrameFeatures& features) const;
  void moveTo(const Pose& pose, double seconds);
  void remap(double focalLength, const Plane& model);

  SceneMap map_;
  std::shared_ptr<const void> identity_ = std::make_shared<int>();
  bool given_ = false;
  std::optional<double> middle_;
  std::optional<Pose> first_;  // until the focal length has been measured against it

  Pose pose_;
  Homography velocity_ = Homography::Identity();
  float quality_ = 0;
  std::shared_ptr<const Light> light_;
  Pose restingAt_;
  double restSeconds_ = 0;
  Position shift_;

  Periodic refreshing_{0.15};
  int searches_ = 0;
};

}  // namespace platematte
