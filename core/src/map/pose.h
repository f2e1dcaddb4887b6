#pragma once

#include <Eigen/Core>

#include "plate/placement.h"

namespace platematte {

/// A projective map between pictures, or from a picture to rays.
using Homography = Eigen::Matrix3d;

Homography homographyOf(const Affine& map);
Position apply(const Homography& map, Position place);

/// Where the camera looks. A homography covers any turn, tilt, roll and zoom, and holds even if the
/// focal length that it began with was wrong.
struct Pose {
  /// A camera that looks at longitude and latitude 0. Its focal length is in working pixels.
  static Pose ahead(Size picture, double focalLength);

  /// The longitude and latitude, in radians, at which a place in the frame looks.
  [[nodiscard]] Position angles(Position place) const;
  /// The inverse of angles(). What is behind the camera is far outside any frame.
  [[nodiscard]] Position place(Position angles) const;

  /// The pose of a frame whose places `step` takes to this one's.
  [[nodiscard]] Pose after(const Homography& step) const;
  /// The same camera, turned so that the frame's middle looks at these angles.
  [[nodiscard]] Pose facing(Position target) const;
  [[nodiscard]] Position middle() const { return {picture.width / 2.0, picture.height / 2.0}; }
  /// The radians from one pixel in the middle of the frame to the next, across and down.
  [[nodiscard]] Position pitch() const;

  Size picture;
  Homography rays;       ///< From places to directions: right, down and ahead.
  Homography places;     ///< Its inverse.
  double longitude = 0;  ///< Of the frame's middle. It counts on beyond a full turn.
  Placement parallax;    ///< Only its flow is used, and is applied before `rays`.
};

/// The homography that comes nearest to a placement, whose flow is left with what that cannot do.
/// `hidden` is 1 in the cells that have no say.
Homography absorb(Placement& placement, const Plane& hidden, Size picture);

/// The focal length, in pixels, at which `step` is a turn of the camera. It is long if the step is
/// a mere shift.
double focalLengthOf(const Homography& step, Size picture);

}  // namespace platematte
