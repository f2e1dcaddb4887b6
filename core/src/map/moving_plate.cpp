#include "map/moving_plate.h"

#include <Eigen/LU>
#include <numbers>
#include <utility>

#include "image/filters.h"
#include "image/resample.h"
#include "map/sampler.h"
#include "map/search.h"
#include "plate/flow.h"
#include "plate/residual.h"

namespace platematte {
namespace {

/// The map holds as many pixels as this many frames.
constexpr int kMostViews = 32;
/// In lengths of the picture's longer side: the focal length until it is measured, and the shift
/// at which it is.
constexpr double kUsualFocus = 1.2;
constexpr double kMeasuringShift = 0.3;
/// The map is made anew once a frame's pixel is this many times larger or smaller than its own.
constexpr double kMostMagnification = 2.2;
/// An alpha-beta filter: the share of a step that goes into the velocity, and the share of that
/// which is expected again. With all of both, errors would ring.
constexpr double kResponse = 0.75;
constexpr double kMomentum = 0.96;
/// A view that is off by more working pixels is read again, up to this many times in all.
constexpr double kMostCorrection = 2.5;
constexpr int kMostRounds = 4;
/// Working pixels. A camera that keeps within this is at rest.
constexpr double kTremor = 1.5;
/// The least flow that is followed, in working pixels. It measures the keystone too.
constexpr double kLeastFlow = 0.15;
/// The time constant with which known places follow the frames, in seconds.
constexpr double kLearningSeconds = 0.5;
/// Pixels round the subject from which nothing is learned.
constexpr int kSubjectMargin = 4;
/// With less of the frame known than this share, the map says nothing of it.
constexpr float kLeastKnown = 0.2F;
/// Each search tries the last zoom, and then the next of these.
constexpr std::array kZooms{0.85, 1.18, 0.72, 1.4, 0.6, 1.65};

double longerSide(Size size) { return std::max(size.width, size.height); }

/// How far a step moves any corner of the picture.
double lengthOf(const Homography& step, Size picture) {
  double most = 0;
  for (const double x : {0, picture.width}) {
    for (const double y : {0, picture.height}) {
      const Position to = apply(step, {x, y});
      most = std::max(most, std::hypot(to.x - x, to.y - y));
    }
  }
  return most;
}

/// 1 in the cells that hold the subject, or anything that is not known.
Plane hiddenCells(const Plane& known, const Plane& subject) {
  Plane hidden = poolMean(known, kCell);
  for (int y = 0; y < hidden.height(); ++y) {
    for (int x = 0; x < hidden.width(); ++x) hidden(x, y) = hidden(x, y) < 1 ? 1 : subject(x, y);
  }
  return hidden;
}

/// The picture, less the rows and columns at its sides that are mostly unknown.
Rect coveredPart(const Plane& known, Size picture) {
  const auto unknown = [&](const Rect& line) {
    float sum = 0;
    for (int y = line.top; y < line.bottom; ++y) {
      for (int x = line.left; x < line.right; ++x) sum += known(x, y);
    }
    return 2 * sum < static_cast<float>(line.size().area());
  };
  Rect r = Rect::of(picture);
  while (!r.empty() && unknown({r.left, r.top, r.left + 1, r.bottom})) ++r.left;
  while (!r.empty() && unknown({r.right - 1, r.top, r.right, r.bottom})) --r.right;
  while (!r.empty() && unknown({r.left, r.top, r.right, r.top + 1})) ++r.top;
  while (!r.empty() && unknown({r.left, r.bottom - 1, r.right, r.bottom})) --r.bottom;
  return r;
}

MapView viewOf(const PlateView& plate, Colour colour) {
  Plane known = plate.mean[0].filled(0);
  known.fill(plate.covered, 1);
  if (plate.spared) replaceUnder(dilate(plate.spared, 1), known.filled(0), known);
  return {
      std::move(colour), {plate.variance[0].copy(), plate.variance[1].copy()}, std::move(known)};
}

}  // namespace

std::int64_t MovingPlate::mostPixels(Size picture) {
  return std::int64_t{kMostViews} * Rect::of(picture).grown(SceneMap::kTile).size().area();
}

MovingPlate::MovingPlate(const PlateView& plate, Size picture, const Affine& place,
                         const Affine& step)
    : map_(kUsualFocus * longerSide(picture), mostPixels(picture)),
      first_(Pose::ahead(picture, map_.radius())),
      pose_(first_->after(homographyOf(place))),
      velocity_(homographyOf(step)),
      restingAt_(pose_) {
  map_.write(*first_, viewOf(plate, copyOf(plate.mean)));
}

MovingPlate::MovingPlate(SceneMap map, Pose pose, std::optional<double> middle)
    : map_(std::move(map)),
      given_(true),
      middle_(middle),
      pose_(std::move(pose)),
      restingAt_(pose_) {}

MapFit MovingPlate::fitNear(const Pose& guess, float quality, const FrameFeatures& features) const {
  const Colour& frame = features.frame;
  const Size picture = guess.picture;
  // Where the view is not known, it takes the frame, so that nothing there seems to have changed.
  const float unlit = light_ ? 1 / light_->gain : 1;
  MapFit fit{.pose = guess};
  MapView& view = fit.view;
  Placement placement;
  Placement rest = pose_.parallax;
  for (int round = 0; round < kMostRounds; ++round) {
    view = map_.read(fit.pose, frame[0]);
    fillUnknown(view.known, frame, unlit, view.colour);
    const Plane hidden = hiddenCells(view.known, features.subject);
    const Pyramid pyramid(view.colour[0], picture);
    const Alignment alignment = align(features.pyramid(), pyramid, hidden, {{}, quality});
    const Position middle = guess.middle();
    const Position there = alignment.map(middle.x, middle.y);
    // A long step is a turn, whose keystone the flow alone would be slow to find.
    if (round == 0 && std::hypot(there.x - middle.x, there.y - middle.y) > 2 * kMostCorrection) {
      fit.pose = guess.facing(guess.angles(there));
      continue;
    }
    placement = {alignment.map, followFlow(features.pyramid(), pyramid, hidden,
                                           {alignment.map, rest.flow}, kLeastFlow)};
    rest = placement;
    const Homography step = absorb(rest, hidden, picture);
    fit.pose = fit.pose.after(step);
    quality = fit.quality = alignment.quality;
    if (lengthOf(step, picture) < kMostCorrection) break;
  }
  fit.pose.parallax = std::move(rest);
  for (Plane& plane : view.colour) plane = place(plane, placement);
  Plane inside = view.known.filled(0);
  inside.fill(placement.map.covered(inside.size(), inside.size()), 1);
  replaceUnder(inside, place(view.known, placement), inside);
  view.known = std::move(inside);
  fillUnknown(view.known, frame, unlit, view.colour);
  fit.covered = coveredPart(fit.view.known, picture);
  const bool enough = !fit.covered.empty() && static_cast<float>(fit.covered.size().area()) >
                                                  kLeastKnown * static_cast<float>(picture.area());
  if (!enough) fit.covered = Rect::of(picture);
  Plane soft = soften(fit.view.colour[0]);
  soft.extendMargins();
  const Cells cells = measureCells(features.means, features.pyramid().levels[0], fit.view.colour,
                                   soft, fit.covered);
  fit.light = fitLight(cells, features.subject, light_ ? light_->gain : 1);
  if (enough) fit.verdict = judge(cells, fit.light, features.subject, features.steadiness);
  distrustMajority(cells, fit.light);
  return fit;
}

MapFit MovingPlate::follow(const FrameFeatures& features) const {
  const Homography same = Homography::Identity();
  return fitNear(pose_.after(same + (velocity_ - same) * kMomentum), quality_, features);
}

std::optional<MapFit> MovingPlate::search(const FrameFeatures& features, float toBeat) {
  const auto searchAt = [&](double zoom) -> std::optional<MapFit> {
    const Pose camera = pose_.after(homographyOf(Affine::zoom(zoom, pose_.middle())));
    const std::optional<Pose> found = searchMap(map_, camera, features.means[0]);
    if (!found) return std::nullopt;
    MapFit fit = fitNear(*found, 0, features);
    if (fit.verdict.match != Match::confirmed ||
        fit.verdict.fit < std::max(kLeastSearchedFit, toBeat + 0.1F))
      return std::nullopt;
    return fit;
  };
  std::optional<MapFit> found = searchAt(1);
  if (!found) found = searchAt(kZooms[searches_++ % kZooms.size()]);
  if (!found) return std::nullopt;
  const MapFit& fit = *found;
  // The jump is no speed.
  const Position from = pose_.angles(pose_.middle());
  const Position to = fit.pose.angles(pose_.middle());
  shift_ = {shift_.x + (from.x - to.x) / pose_.pitch().x,
            shift_.y + (from.y - to.y) / pose_.pitch().y};
  pose_ = fit.pose;
  velocity_.setIdentity();
  searches_ = 0;
  return found;
}

void MovingPlate::moveTo(const Pose& pose, double seconds) {
  const Homography step = pose_.places * pose.rays;
  velocity_ += (step - velocity_) * kResponse;
  const Position middle = pose.middle();
  const Position came = apply(step, middle);
  shift_ = {shift_.x + middle.x - came.x, shift_.y + middle.y - came.y};
  pose_ = pose;
  if (middle_)
    pose_.longitude = *middle_ + std::remainder(pose_.longitude - *middle_, 2 * std::numbers::pi);
  restSeconds_ += seconds;
  if (lengthOf(restingAt_.places * pose_.rays, pose_.picture) > kTremor) {
    restingAt_ = pose_;
    restSeconds_ = 0;
  }
}

void MovingPlate::remap(double focalLength, const Plane& model) {
  // So far the map is the first view and this one, or else is given up.
  const Pose from = std::exchange(first_, std::nullopt).value_or(pose_);
  const Pose ahead = Pose::ahead(pose_.picture, focalLength);
  Pose pose = ahead.after(from.places * pose_.rays);
  pose.parallax = pose_.parallax;
  SceneMap map(focalLength, mostPixels(pose_.picture));
  for (const auto& [old, now] : {std::pair(from, ahead), std::pair(pose_, pose)}) {
    map.write(now, map_.read(old, model));
  }
  map_ = std::move(map);
  identity_ = std::make_shared<int>();
  pose_ = restingAt_ = pose;
}

Repair MovingPlate::use(MapFit fit, const FrameFeatures& features, double seconds) {
  const Colour& frame = features.frame;
  // What hides the scene says nothing of the camera or the light, so the last ones stand.
  if (fit.verdict.inView || !light_) light_ = std::make_shared<Light>(std::move(fit.light.light));
  Repair repair;
  repair.mean = relight(fit.view.colour, *light_, kCell, frame[0].rect());
  fillUnknown(fit.view.known, frame, 1, repair.mean);
  repair.variance = std::move(fit.view.variance);
  repair.covered = fit.covered;
  repair.coarse = true;
  repair.noise = measureNoise(frame, repair.mean, fit.light.agreement);
  repair.unshadowed = unshadowing(*light_);
  repair.correction.light = light_;
  if (!fit.verdict.inView) {
    velocity_.setIdentity();
    restSeconds_ = 0;
    return repair;
  }

  moveTo(fit.pose, seconds);
  quality_ = fit.quality;
  const Size picture = pose_.picture;
  const Position pitch = pose_.pitch();
  const auto suits = [&](double radians) {
    return std::abs(std::log(radians * map_.radius())) < std::log(kMostMagnification);
  };
  if (!given_ && !(suits(pitch.x) && suits(pitch.y))) {
    first_.reset();
    remap(std::clamp(1 / pitch.y, 0.3 * longerSide(picture), 10 * longerSide(picture)), frame[0]);
  } else if (first_) {
    const Homography whole = first_->places * pose_.rays;
    const Position middle = pose_.middle();
    const Position there = apply(whole, middle);
    if (std::hypot(there.x - middle.x, there.y - middle.y) > kMeasuringShift * longerSide(picture))
      remap(focalLengthOf(whole, picture), frame[0]);
  }
  repair.sighting = std::make_shared<Sighting>(Sighting{pose_, light_, identity_});
  return repair;
}

void MovingPlate::learn(const Feedback& feedback, double seconds) {
  const Sighting* sighting = feedback.repair.sighting.get();
  if (sighting == nullptr || sighting->map != identity_) return;
  const Plane& model = feedback.frame[0];
  Plane clear = model.filled(1);
  if (feedback.matte) {
    const Plane near = dilate(feedback.matte, kSubjectMargin);
    for (int y = 0; y < near.height(); ++y) {
      for (int x = 0; x < near.width(); ++x) clear(x, y) = near(x, y) < kFaintMatte ? 1 : 0;
    }
  }
  const double elapsed = refreshing_.advance(seconds);
  map_.learn(sighting->pose, unlight(feedback.frame, *sighting->light, kCell, model.rect()), clear,
             static_cast<float>(1 - std::exp(-elapsed / kLearningSeconds)));
}

bool MovingPlate::resume(const PlateView& plate, const FrameFeatures& features, const Affine& place,
                         const Affine& step) {
  const Plane nobody = features.subject.filled(0);
  const MapFit fit = fitNear(pose_.after(Homography::Identity()), 0,
                             {plate.mean, pose_.picture, nobody, features.steadiness});
  if (fit.verdict.match != Match::confirmed) return false;
  map_.write(fit.pose,
             viewOf(plate, unlight(plate.mean, fit.light.light, kCell, plate.mean[0].rect())));
  pose_ = restingAt_ = fit.pose.after(homographyOf(place));
  velocity_ = homographyOf(step);
  restSeconds_ = 0;
  return true;
}

void MovingPlate::refit(Size picture, const Affine& map) {
  for (Pose* pose : {&pose_, first_ ? &*first_ : &restingAt_}) {
    pose->picture = picture;
    *pose = pose->after(homographyOf(map));
  }
  restingAt_ = pose_;
  shift_ = {shift_.x / map.xx, shift_.y / map.yy};
  velocity_ = homographyOf(map.inverse()) * velocity_ * homographyOf(map);
  light_.reset();
}

}  // namespace platematte
