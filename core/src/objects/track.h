#pragma once

#include <cstdint>

#include "objects/appearance.h"

namespace platematte {

/// One thing that is followed from frame to frame. Lengths are working pixels, and times seconds.
struct Track {
  explicit Track(const Blob& shape)
      : box(shape.box),
        area(shape.area),
        restingBox(shape.box),
        origin(shape.box),
        usualArea(shape.area) {}

  /// It has been found by itself, as `shape`.
  void see(const Blob& shape, double seconds);
  /// It is somewhere in `shape`, with others. It is taken to go on as it was going, as far as the
  /// shape lets it.
  void coastWithin(const Rect& shape, double seconds);

  [[nodiscard]] bool confirmed() const { return id != 0; }
  /// Where it was last seen, or is thought to be within its group.
  [[nodiscard]] Rect place() const;
  /// Where it will be `seconds` after the last frame, if it goes on as it was going.
  [[nodiscard]] Rect predicted(double seconds) const;
  /// How far it has moved as a whole in the `steady` seconds.
  [[nodiscard]] Position travel() const;

  std::uint64_t id = 0;  ///< 0 while it is only a candidate.
  Rect box;              ///< As it was last seen by itself.
  int area = 0;
  Position velocity;
  ColourHistogram colours;  ///< Empty until it is needed.
  double age = 0;
  double hidden = 0;  ///< Since it was last seen at all.

  double still = 0;  ///< Since it moved to `restingBox`.
  Rect restingBox;

  double steady = 0;  ///< Since its area last jumped, when it was at `origin`.
  Rect origin;
  double path = 0;  ///< The length of its way from `origin`, without the jitter of its outline.
  double usualArea;
  bool odd = false;  ///< Its area in this frame is far from the usual.

  double merged = 0;  ///< Since it joined `group`, in which it has moved by `drift`.
  Rect group;
  Position drift;

 private:
  void noteRest(double seconds);
};

}  // namespace platematte
