#include "plate/align.h"

#include <Eigen/Cholesky>
#include <Eigen/Core>

#include "image/filters.h"
#include "image/resample.h"
#include "plate/cells.h"
#include "plate/patches.h"
#include "support/statistics.h"

namespace platematte {
namespace {

constexpr int kTop = Pyramid::kLevels - 1;
constexpr double kTopScale = 1 << kTop;

/// Working pixels. Less motion than this is noise, and is not worth a warp.
constexpr double kNegligible = 0.04;

using Vector6 = Eigen::Matrix<double, 6, 1>;
using Matrix6 = Eigen::Matrix<double, 6, 6>;

Rect pictureAt(const Pyramid& pyramid, int level) {
  return Rect::of({pyramid.picture.width >> level, pyramid.picture.height >> level});
}

struct Step {
  Affine change;      ///< To be applied before the map.
  float quality = 0;  ///< Of the map before the change.
  bool significant = false;
};

/// One Gauss-Newton step on all patches, each weighted by the inverse of its own misfit. That
/// leaves out the subject and moving leaves without knowing where they are.
Step stepAt(int level, const Pyramid& frame, const Pyramid& plate, const Plane& subject,
            const Affine& map) {
  const double scale = 1 << level;
  const Size size = pictureAt(frame, level).size();
  const Affine local = map.scaled(1 / scale);
  const Position middle{size.width / 2.0, size.height / 2.0};
  const double radius = std::max(middle.x, middle.y);

  Matrix6 normal = Matrix6::Zero();
  Vector6 pull = Vector6::Zero();
  float textured = 0;
  float matched = 0;
  for (const Patch& patch :
       comparePatches(frame.levels[level], plate.levels[level], local, local.covered(size, size))) {
    const float clear = 1 - subject(static_cast<int>(patch.centre.x * scale) / kCell,
                                    static_cast<int>(patch.centre.y * scale) / kCell);
    const float energy = patch.xx + patch.yy;
    const float texture = clear * energy / (energy + 4);
    textured += texture;
    matched += texture * rampOf(patch.correlation, 0.5F, 0.95F);
    const double weight =
        texture * rampOf(patch.correlation, 0.3F, 0.8F) / (patch.misfit + 0.02 * energy + 0.5);
    if (weight == 0) continue;
    const Eigen::Vector3d basis((patch.centre.x - middle.x) / radius,
                                (patch.centre.y - middle.y) / radius, 1);
    const Eigen::Matrix3d outer = weight * basis * basis.transpose();
    normal.topLeftCorner<3, 3>() += patch.xx * outer;
    normal.bottomLeftCorner<3, 3>() += patch.xy * outer;
    normal.bottomRightCorner<3, 3>() += patch.yy * outer;
    pull.head<3>() += weight * patch.pullX * basis;
    pull.tail<3>() += weight * patch.pullY * basis;
  }

  // Where the texture says little, the map relaxes to the identity: its strain sooner than its
  // shift.
  const Position centre = local(middle.x, middle.y);
  Vector6 present;
  present << (local.xx - 1) * radius, local.xy * radius, centre.x - middle.x, local.yx * radius,
      (local.yy - 1) * radius, centre.y - middle.y;
  Vector6 stiffness;
  stiffness << 0.3, 0.3, 0.003, 0.3, 0.3, 0.003;
  normal.diagonal() += stiffness;
  pull -= stiffness.cwiseProduct(present);
  const Vector6 d = normal.selfadjointView<Eigen::Lower>().ldlt().solve(pull);

  const Affine aboutMiddle{1 + d[0] / radius, d[1] / radius,     d[2],
                           d[3] / radius,     1 + d[4] / radius, d[5]};
  const Affine change =
      (Affine::shift(middle.x, middle.y) * aboutMiddle * Affine::shift(-middle.x, -middle.y))
          .scaled(scale);
  // A patch has about ten independent pixels, so this is three to four standard errors.
  constexpr double kLeastGain = 2;
  return {change, matched / (textured + 1),
          d.dot(pull) > kLeastGain && change.distance({}, frame.picture) > kNegligible * scale};
}

bool warpable(const Affine& map, Size size) {
  const double strain =
      std::max({std::abs(map.xx - 1), std::abs(map.xy), std::abs(map.yx), std::abs(map.yy - 1)});
  return strain < 2 * kMostWarpStrain &&
         map.distance({}, size) < 0.2 * std::max(size.width, size.height);
}

Alignment refine(const Pyramid& frame, const Pyramid& plate, const Plane& subject, Affine map,
                 int fromLevel) {
  float quality = 0;
  for (int level = fromLevel; level >= 0; --level) {
    for (int round = 0; round < 4; ++round) {
      const Step step = stepAt(level, frame, plate, subject, map);
      quality = step.quality;
      if (!step.significant || !warpable(map * step.change, frame.picture)) break;
      map = map * step.change;
      if (step.change.distance({}, frame.picture) < 0.15 * (1 << level)) break;
    }
  }
  return {map, quality};
}

Plane topDetail(const Pyramid& pyramid) {
  return evenDetail(pyramid.levels[kTop], pictureAt(pyramid, kTop));
}

int reachOf(const Pyramid& pyramid, double share) {
  const int side = std::max(pyramid.picture.width, pyramid.picture.height) >> kTop;
  return std::min(static_cast<int>(share * side) + 2, kGroup);
}

}  // namespace

Pyramid::Pyramid(const Plane& luma, Size pictureSize) : picture(pictureSize) {
  for (int level = 0; level < kLevels; ++level) {
    levels[level] = level == 0 ? soften(luma) : soften(poolMean(levels[level - 1], 2));
    levels[level].extendMargins();
  }
}

Alignment align(const Pyramid& frame, const Pyramid& plate, const Plane& subject,
                const Alignment& last) {
  Alignment best = refine(frame, plate, subject, last.map, 0);
  const auto consider = [&](const Affine& start) {
    const Alignment other = refine(frame, plate, subject, start, kTop);
    if (other.quality > best.quality + 0.02F) best = other;
  };
  const auto lost = [&](float share) {
    return last.quality == 0 || best.quality < share * last.quality;
  };
  if (lost(0.95F) || best.map.distance(last.map, frame.picture) > 1) consider(last.map);
  if (lost(0.75F) && last.step.distance({}, frame.picture) > 1) consider(last.map * last.step);
  if (lost(0.75F) || best.quality < 0.3F) {
    const Point by = bestShift(topDetail(frame), topDetail(plate), reachOf(frame, 0.05)).by;
    consider(Affine::shift(by.x, by.y).scaled(kTopScale));
  }
  const double offset = best.map.distance({}, frame.picture);
  if (offset < 1.5 * kNegligible || best.quality < 0.02F) best.map = {};
  best.step = last.map.inverse() * best.map;
  return best;
}

Affine searchWidely(const Pyramid& frame, const Pyramid& plate) {
  const Plane detail = topDetail(frame);
  const Size size = pictureAt(frame, kTop).size();
  Affine best;
  float bestScore = 0;
  // Steps of 2.5%, from 0.6 to 1.6: a stabiliser's crop, or another lens of the same phone.
  for (int step = -20; step <= 19; ++step) {
    const Affine zoom = Affine::zoom(std::pow(1.025, step), {size.width / 2.0, size.height / 2.0});
    const Plane zoomed = resample(plate.levels[kTop], zoom, detail.size());
    const Shift shift =
        bestShift(detail, evenDetail(zoomed, zoom.covered(size, size)), reachOf(frame, 0.1));
    if (shift.score > bestScore) {
      bestScore = shift.score;
      best = zoom * Affine::shift(shift.by.x, shift.by.y);
    }
  }
  return best.scaled(kTopScale);
}

}  // namespace platematte
