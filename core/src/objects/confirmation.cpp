// Size alone cannot tell a distant person from a flake or a leaf, but behaviour can:
// - Snow, rain and insects are near the lens, so they cross many of their own lengths in a second,
//   and snow and rain come in numbers that all go one way.
// - Glints and leaves come and go in one place, and get nowhere.
// - A moth darts to and fro, and a web is a bright thread that sways in one place.
// - A leaf that has moved has the colour of the plate beside it.
// - The rows that a damaged keyframe has spoiled appear all at once, and do not move.
// A doubt only raises the bar: whatever walks far enough is an object, if it has an outline at all.
#include "objects/confirmation.h"

namespace platematte {
namespace {

// Speeds, in the thing's own lengths a second. A walker makes one, and a sprinter five.
constexpr double kFastestAlone = 12;
constexpr double kFastestFalling = 4;
constexpr double kFastestInShower = 1.2;
constexpr double kFastestZigzag = 2;
constexpr double kLengthOfUnitArea = 1.5;
/// A way that ends at less than this share of its length from its start is a zigzag.
constexpr double kLeastStraightness = 0.8;
/// So many things of one size that go one way are a shower.
constexpr int kShowerCount = 6;
/// Flakes that are nearer the lens are larger and faster by up to these factors.
constexpr int kShowerAreaSpread = 5;
constexpr double kShowerSpeedSpread = 2.5;
constexpr double kShowerCosine = 0.8;

/// The share of the picture from which a thing is an object as soon as it has lasted.
constexpr double kLargeArea = 0.005;
/// The share of the picture that an insect before the lens may cover.
constexpr double kLargestInsect = 0.02;
/// How far a smaller thing must move, in its own lengths.
constexpr double kShortTravel = 0.3;
/// How far a branch may sway from its place in the plate, and how far a doubtful thing must move,
/// as shares of the picture's longer side.
constexpr double kSway = 0.025;
constexpr double kLongTravel = 0.06;
/// From this share of pixels with the colours of the plate nearby, a thing is doubtful.
constexpr double kMostDisplaced = 0.6;
/// Such a thing must also move this many of its own lengths.
constexpr double kLeap = 1.5;

// Waits, in multiples of the least duration.
constexpr double kDoubtfulWait = 2;
constexpr double kGlaringWait = 3;
constexpr double kRestingWait = 6;
constexpr double kRestingWaitInClutter = 20;
/// With frames this far apart, a visit may be in only one of them.
constexpr double kTimeLapse = 4;

double lengthOf(Position vector) { return std::hypot(vector.x, vector.y); }

bool movesWithShower(const Track& candidate, std::span<const Track> tracks) {
  const Position own = candidate.velocity;
  const double ownSpeed = lengthOf(own);
  const auto alike = [&](const Track& other) {
    const double speed = lengthOf(other.velocity);
    const double along = own.x * other.velocity.x + own.y * other.velocity.y;
    return !other.confirmed() && kShowerAreaSpread * other.area >= candidate.area &&
           std::max(speed, ownSpeed) < kShowerSpeedSpread * std::min(speed, ownSpeed) &&
           along > kShowerCosine * speed * ownSpeed;
  };
  return std::count_if(tracks.begin(), tracks.end(), alike) >= kShowerCount;
}

bool darts(const Track& candidate) {
  // Motion draws an insect out into a streak, so its length is reckoned from its usual area.
  const double length = kLengthOfUnitArea * std::sqrt(candidate.usualArea);
  return candidate.path > kFastestZigzag * candidate.steady * length;
}

/// Whether it moves as only something in the air near the lens can.
bool flies(const Track& candidate, bool large, bool cluttered, std::span<const Track> tracks) {
  const Position travel = candidate.travel();
  const double distance = lengthOf(travel);
  const double length = longerSide(candidate.box);
  const double speed = distance / candidate.steady / length;
  const bool falling = travel.y > std::abs(travel.x) / 2;
  if (!large && speed > (falling || cluttered ? kFastestFalling : kFastestAlone)) return true;
  if (darts(candidate) && distance < kLeastStraightness * candidate.path) return true;
  const bool quick = speed > kFastestInShower;
  if (quick && falling && cluttered) return true;
  return (quick || (falling && !large)) && movesWithShower(candidate, tracks);
}

}  // namespace

bool behavesLikeObject(const Track& candidate, const Blob& shape, const Surroundings& around,
                       double minDuration) {
  if (minDuration == 0) return true;
  const bool large = candidate.area >= kLargeArea * around.picture.area();
  const bool cluttered = around.clutter.isCluttered(candidate.box, candidate.area);
  const Rect picture = Rect::of(around.picture);
  const double distance = lengthOf(candidate.travel());
  const double length = longerSide(candidate.box);
  const bool arrived = candidate.steady >= kDoubtfulWait * minDuration &&
                       distance >= kLongTravel * longerSide(picture);

  if (!large || around.period < kTimeLapse * minDuration) {
    if (candidate.age < minDuration || candidate.steady < minDuration / 2 || candidate.odd ||
        flies(candidate, large, cluttered, around.tracks))
      return false;
    // A moth in the lamp's light may fly straight for a moment, but not for long.
    if (candidate.steady < kGlaringWait * minDuration && darts(candidate) &&
        candidate.area < kLargestInsect * around.picture.area() &&
        glares(shape, around.frame, around.plate))
      return false;
    const bool doubtful = cluttered || around.burst;
    const bool rested =
        candidate.steady >= (doubtful ? kRestingWaitInClutter : kRestingWait) * minDuration;
    const bool moved = distance >= std::max(kShortTravel * length, 2.0);
    if (!arrived && !rested && (doubtful || !(large || moved))) return false;
  }

  if (isPoolOfLight(shape, around.frame, around.plate, picture)) return false;
  const int sway = static_cast<int>(std::ceil(kSway * longerSide(picture)));
  if (displacedShare(shape, around.frame, around.plate, picture, sway) < kMostDisplaced &&
      !(isThread(shape, picture) && glares(shape, around.frame, around.plate)))
    return true;
  // The part of a tree or a web that stirs can leap about by its own size.
  return arrived && distance >= std::min(kLeap * length, longerSide(picture) / 3.0);
}

}  // namespace platematte
