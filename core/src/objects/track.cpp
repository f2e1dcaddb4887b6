#include "objects/track.h"

namespace platematte {
namespace {

/// The time constant of the velocity's running mean, in seconds.
constexpr double kVelocitySmoothing = 0.3;
/// No solid thing grows or shrinks by this factor from one frame to the next.
constexpr int kAreaJump = 2;
/// Noise alone moves an outline by this many pixels from one frame to the next.
constexpr double kJitter = 1.5;

/// Of two opposite sides, only what both have done is motion. The rest is a change of shape.
Position rigidMotion(const Rect& from, const Rect& to) {
  const auto common = [](int first, int second) {
    return static_cast<double>(std::clamp(first, std::min(second, 0), std::max(second, 0)));
  };
  return {common(to.left - from.left, to.right - from.right),
          common(to.top - from.top, to.bottom - from.bottom)};
}

Rect shifted(const Rect& box, double x, double y) {
  return box.moved(static_cast<int>(std::lround(x)), static_cast<int>(std::lround(y)));
}

/// A shift, limited so that one stretch stays within another or, if it is the longer, over it.
double confined(double shift, int toNearEnd, int toFarEnd) {
  return std::clamp<double>(shift, std::min(toNearEnd, toFarEnd), std::max(toNearEnd, toFarEnd));
}

}  // namespace

Rect Track::place() const {
  return merged > 0 ? shifted(box, drift.x, drift.y).within(group) : box;
}

Rect Track::predicted(double seconds) const {
  const double time = hidden + seconds;
  return shifted(box, drift.x + velocity.x * time, drift.y + velocity.y * time);
}

Position Track::travel() const { return rigidMotion(origin, box); }

void Track::noteRest(double seconds) {
  const Position here = centreOf(place());
  const Position rest = centreOf(restingBox);
  still += seconds;
  if (std::hypot(here.x - rest.x, here.y - rest.y) <= 2 + 0.05 * longerSide(restingBox)) return;
  restingBox = place();
  still = 0;
}

void Track::see(const Blob& shape, double seconds) {
  // Swinging legs make a walker's box wider and narrower, and its rigid motion fall short. So the
  // centre's motion counts while the area holds.
  const Position from = centreOf(box);
  const Position to = centreOf(shape.box);
  const bool alike = 5 * std::abs(shape.area - area) < area;
  const Position step =
      alike ? Position{to.x - from.x, to.y - from.y} : rigidMotion(box, shape.box);
  const double time = merged + hidden + seconds;
  if (time > 0) {
    const double share = 1 - std::exp(-time / kVelocitySmoothing);
    velocity.x += share * (step.x / time - velocity.x);
    velocity.y += share * (step.y / time - velocity.y);
  }
  // One odd frame is forgiven, since a raindrop may have touched it.
  const bool wasOdd = odd;
  odd = shape.area > kAreaJump * usualArea || usualArea > kAreaJump * shape.area;
  steady += time;
  const Position rigid = rigidMotion(box, shape.box);
  path += std::max(std::hypot(rigid.x, rigid.y) - kJitter, 0.0);
  if (!odd) usualArea += (shape.area - usualArea) / 2;
  if (odd && wasOdd) {
    steady = path = 0;
    origin = shape.box;
    usualArea = shape.area;
    odd = false;
  }
  box = shape.box;
  area = shape.area;
  merged = 0;
  drift = {};
  noteRest(hidden + seconds);
  hidden = 0;
}

void Track::coastWithin(const Rect& shape, double seconds) {
  const double time = hidden + seconds;
  drift = {confined(drift.x + velocity.x * time, shape.left - box.left, shape.right - box.right),
           confined(drift.y + velocity.y * time, shape.top - box.top, shape.bottom - box.bottom)};
  group = shape;
  merged += time;
  noteRest(time);
  hidden = 0;
}

}  // namespace platematte
