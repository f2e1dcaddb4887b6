#pragma once

#include "objects/association.h"
#include "objects/bursts.h"
#include "platematte/options.h"
#include "platematte/summary.h"
#include "support/scale.h"

namespace platematte {

/// Follows the separate things in the matte from frame to frame. Each begins as a candidate, and
/// gets an id once it has behaved like an object.
class Tracker {
 public:
  /// One frame, at the working size.
  struct Input {
    const Colour& frame;
    const Colour& plate;  ///< As it would look in this frame.
    const Plane& matte;   ///< Zero outside `bounds`, and not read if that is empty.
    Rect bounds;
  };

  explicit Tracker(const Scale& scale) : scale_(scale), clutter_(scale.picture()) {}

  /// `seconds` have passed since the last frame. Unless `mayStart`, only objects that are already
  /// known are followed.
  std::vector<Object> update(const Input& input, double seconds, bool mayStart,
                             const Options& options);

  /// Drops all tracks. Their ids are not used again.
  void forget() {
    tracks_.clear();
    bursts_ = {};
  }

 private:
  /// Gives each track the index of the shape that it shares with another track, or kUnmatched.
  [[nodiscard]] std::vector<int> findGroups(const std::vector<Blob>& shapes,
                                            const std::vector<int>& matches, double seconds) const;
  [[nodiscard]] bool isLost(const Track& track, const std::vector<Blob>& shapes) const;
  [[nodiscard]] bool isPieceOfObject(const Track& candidate) const;
  /// Whether a new object of this area may be followed. It may take the place of the smallest.
  bool makeRoomFor(int area);
  [[nodiscard]] Object describe(const Track& track) const;

  Scale scale_;
  ClutterMap clutter_;
  BurstDetector bursts_;
  std::vector<Track> tracks_;  // The oldest comes first.
  std::uint64_t nextId_ = 1;
};

}  // namespace platematte
