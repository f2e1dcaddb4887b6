#pragma once

#include "marks/follower.h"
#include "plate/repair.h"

namespace platematte {

/// What the user has asked of the marks since the last frame.
struct MarkRequest {
  std::shared_ptr<const marks::Mark> mark;
  std::shared_ptr<const marks::CellMask> gaps;  ///< Set with each new plate: where that is clear.
  bool forget = false;                          ///< It comes before the mark.
};

/// The marks' part in the plate stage. Until there is a mark it does nothing.
class Marker {
 public:
  explicit Marker(Size cells) : cells_(cells) {}

  /// It waits for the next frame that is followed.
  void request(MarkRequest request);

  /// Where the plate may not learn: on the subject of the frame before, and on `guided`.
  const Plane& shielded(const Plane& guided);

  /// Its planes are absent, and its prior null, if nothing has been marked.
  marks::Followed follow(const std::shared_ptr<const Colour>& frame,
                         const std::shared_ptr<const Repair>& repair, const Observation& previous,
                         double seconds, bool onlyMarked);

  /// As Follower::asMark(), or null if nothing has been marked.
  [[nodiscard]] std::shared_ptr<const marks::Mark> asMark(Size cells) const;

 private:
  Size cells_;
  MarkRequest waiting_;
  std::optional<marks::Follower> follower_;
  Plane shielded_;
};

}  // namespace platematte
