#include "map/pose.h"

#include <Eigen/Cholesky>
#include <Eigen/Geometry>
#include <Eigen/LU>
#include <numbers>
#include <utility>

#include "plate/cells.h"
#include "plate/grid_blur.h"

namespace platematte {
namespace {

/// In lengths of the picture's longer side: from a view of 110 degrees to one of 7.
constexpr double kShortestFocus = 0.35;
constexpr double kLongestFocus = 8;
/// The share of the flow's blocks that are counted as saying "no change".
constexpr double kRidge = 0.01;

/// From places about the picture's middle, in units of `scale` pixels, to places in it.
Homography fromMiddle(Size picture, double scale) {
  return homographyOf({scale, 0, picture.width / 2.0, 0, scale, picture.height / 2.0});
}

Pose withRays(Pose pose, const Homography& rays) {
  pose.rays = rays / std::cbrt(std::abs(rays.determinant()));
  pose.places = pose.rays.inverse();
  pose.parallax = {};
  pose.longitude = pose.angles(pose.middle()).x;
  return pose;
}

Homography turnTo(Position angles) {
  return (Eigen::AngleAxisd(angles.x, Eigen::Vector3d::UnitY()) *
          Eigen::AngleAxisd(-angles.y, Eigen::Vector3d::UnitX()))
      .toRotationMatrix();
}

}  // namespace

Homography homographyOf(const Affine& map) {
  return Homography{{map.xx, map.xy, map.tx}, {map.yx, map.yy, map.ty}, {0, 0, 1}};
}

Position apply(const Homography& map, Position place) {
  const Eigen::Vector3d to = map * Eigen::Vector3d(place.x, place.y, 1);
  return {to.x() / to.z(), to.y() / to.z()};
}

Pose Pose::ahead(Size picture, double focalLength) {
  return withRays({.picture = picture}, fromMiddle(picture, focalLength).inverse());
}

Position Pose::angles(Position place) const {
  const Position by = parallax.flowAt(place);
  const Eigen::Vector3d ray = rays * Eigen::Vector3d(place.x + by.x, place.y + by.y, 1);
  return {
      longitude + std::remainder(std::atan2(ray.x(), ray.z()) - longitude, 2 * std::numbers::pi),
      std::atan2(ray.y(), std::sqrt(ray.x() * ray.x() + ray.z() * ray.z()))};
}

Position Pose::place(Position angles) const {
  const Eigen::Vector3d to =
      places * Eigen::Vector3d(std::sin(angles.x), std::tan(angles.y), std::cos(angles.x));
  constexpr double kFar = 1e6;
  if (!(to.z() * kFar > to.norm())) return {-kFar, -kFar};
  const Position place{to.x() / to.z(), to.y() / to.z()};
  const Position by = parallax.flowAt(place);
  return {place.x - by.x, place.y - by.y};
}

Pose Pose::after(const Homography& step) const { return withRays(*this, rays * step); }

Pose Pose::facing(Position target) const {
  Pose turned = *this;
  turned.longitude = target.x;
  return withRays(turned, turnTo(target) * turnTo(angles(middle())).transpose() * rays);
}

Position Pose::pitch() const {
  const Position from = middle();
  const Position centre = angles(from);
  const auto stepTo = [&](Position place) {
    const Position there = angles(place);
    return std::hypot(there.x - centre.x, there.y - centre.y);
  };
  return {stepTo({from.x + 1, from.y}), stepTo({from.x, from.y + 1})};
}

Homography absorb(Placement& placement, const Plane& hidden, Size picture) {
  Homography affine = homographyOf(std::exchange(placement.map, {}));
  Grid<Position>& flow = placement.flow;
  if (flow.count() == 0) return affine;
  const double scale = std::max(picture.width, picture.height) / 2.0;
  const Homography outward = fromMiddle(picture, scale);
  const Homography inward = outward.inverse();
  const auto centreOf = [&](int block) {
    const Point at{block % flow.width(), block / flow.width()};
    return Position{(at.x + 0.5) * Placement::kBlock.width,
                    (at.y + 0.5) * Placement::kBlock.height};
  };
  const auto isSeen = [&](int block) {
    const Position centre = centreOf(block);
    const Point cell{static_cast<int>(centre.x) / kCell, static_cast<int>(centre.y) / kCell};
    return hidden.rect().holds(cell.x, cell.y) && hidden(cell.x, cell.y) <= 0.5F;
  };

  using Vector8 = Eigen::Matrix<double, 8, 1>;
  Eigen::Matrix<double, 8, 8> normal = Vector8::Constant(kRidge * flow.count() / 8).asDiagonal();
  Vector8 pull = Vector8::Zero();
  for (int i = 0; i < flow.count(); ++i) {
    if (!isSeen(i)) continue;
    const auto [x, y] = apply(inward, centreOf(i));
    const Vector8 across(x, y, 1, 0, 0, 0, x * x, x * y);
    const Vector8 down(0, 0, 0, x, y, 1, x * y, y * y);
    normal += across * across.transpose() + down * down.transpose();
    pull += (across * flow[i].x + down * flow[i].y) / scale;
  }
  const Vector8 a = normal.ldlt().solve(pull);
  const Homography keystone =
      outward * Homography{{1 + a[0], a[1], a[2]}, {a[3], 1 + a[4], a[5]}, {-a[6], -a[7], 1}} *
      inward;
  const Homography back = keystone.inverse();
  // Where nothing was seen, the flow is a guess that would undo the keystone. It gets what is left
  // nearby.
  Grid<Eigen::Array3f> nearby(flow.size(), {0, 0, 1e-4F});
  for (int i = 0; i < flow.count(); ++i) {
    const Position centre = centreOf(i);
    const Position rest = apply(back, {centre.x + flow[i].x, centre.y + flow[i].y});
    flow[i] = {rest.x - centre.x, rest.y - centre.y};
    if (isSeen(i)) nearby[i] = Eigen::Array3d(flow[i].x, flow[i].y, 1).cast<float>();
  }
  blur(nearby, 1);
  for (int i = 0; i < flow.count(); ++i) {
    if (!isSeen(i)) flow[i] = {nearby[i][0] / nearby[i][2], nearby[i][1] / nearby[i][2]};
  }
  return affine * keystone;
}

double focalLengthOf(const Homography& step, Size picture) {
  // With the right length the columns of K⁻¹ G are at right angles, which is linear in 1 / f².
  const double side = std::max(picture.width, picture.height);
  const Homography g = fromMiddle(picture, side).inverse() * step * fromMiddle(picture, side);
  const Eigen::Vector2d a = g.topLeftCorner<2, 2>().transpose() * g.topRightCorner<2, 1>();
  const Eigen::Vector2d b = g.bottomLeftCorner<1, 2>().transpose() * g(2, 2);
  const double inverseSquare = -a.dot(b) / (a.squaredNorm() + 1e-12);
  return side / std::sqrt(std::clamp(inverseSquare, 1 / (kLongestFocus * kLongestFocus),
                                     1 / (kShortestFocus * kShortestFocus)));
}

}  // namespace platematte
