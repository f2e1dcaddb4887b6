// Size alone cannot tell a distant person from a flake or a leaf, but behaviour can:
// - Snow, rain and insects are near the lens, so they cross many of their own lengths in a second,
//   and snow and rain come in numbers that all go one way.
// - Glints and leaves come and go in one place, and get nowhere.
// - A leaf that has moved has the colour of the plate beside it.
// A doubt only raises the bar: whatever walks far enough is an object.
#include "objects/confirmation.h"

namespace platematte {
namespace {

// Speeds, in the thing's own lengths a second. A walker makes one, and a sprinter five.
constexpr double kFastestAlone = 12;
constexpr double kFastestFalling = 4;
constexpr double kFastestInShower = 1.2;
/// So many things of one size that go one way are a shower.
constexpr int kShowerCount = 6;
/// Flakes that are nearer the lens are larger and faster by up to these factors.
constexpr int kShowerAreaSpread = 5;
constexpr double kShowerSpeedSpread = 2.5;
constexpr double kShowerCosine = 0.8;

/// The share of the picture from which a thing is an object as soon as it has lasted.
constexpr double kLargeArea = 0.005;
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
constexpr double kRestingWait = 6;
constexpr double kRestingWaitInClutter = 20;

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

}  // namespace

bool behavesLikeObject(const Track& candidate, const Blob& shape, const Surroundings& around,
                       double minDuration) {
  if (minDuration == 0) return true;
  if (candidate.age < minDuration || candidate.steady < minDuration / 2 || candidate.odd)
    return false;

  const Position travel = candidate.travel();
  const double distance = lengthOf(travel);
  const double length = longerSide(candidate.box);
  const double speed = distance / candidate.steady / length;
  const bool falling = travel.y > std::abs(travel.x) / 2;
  const bool large = candidate.area >= kLargeArea * around.picture.area();
  const bool cluttered = around.clutter.isCluttered(candidate.box, candidate.area);
  if (!large && speed > (falling || cluttered ? kFastestFalling : kFastestAlone)) return false;
  const bool quick = speed > kFastestInShower;
  if (quick && falling && cluttered) return false;
  if ((quick || (falling && !large)) && movesWithShower(candidate, around.tracks)) return false;

  const Rect picture = Rect::of(around.picture);
  const bool arrived = candidate.steady >= kDoubtfulWait * minDuration &&
                       distance >= kLongTravel * longerSide(picture);
  const bool rested =
      candidate.steady >= (cluttered ? kRestingWaitInClutter : kRestingWait) * minDuration;
  const bool moved = distance >= std::max(kShortTravel * length, 2.0);
  if (!arrived && !rested && (cluttered || !(large || moved))) return false;
  const int sway = static_cast<int>(std::ceil(kSway * longerSide(picture)));
  if (displacedShare(shape, around.frame, around.plate, picture, sway) < kMostDisplaced)
    return true;
  // The part of a tree that stirs can leap about by its own size.
  return arrived && distance >= std::min(kLeap * length, longerSide(picture) / 3.0);
}

}  // namespace platematte
