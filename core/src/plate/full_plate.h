#pragma once

#include <mutex>

#include "image/still.h"
#include "plate/repair.h"

namespace platematte {

/// A plate at full size, in the place and light of its PlateModel. The plate stage makes one,
/// but only the last stage touches its pixels, frame by frame, so what it reads there does not
/// depend on how far ahead the plate stage is.
class FullPlate {
 public:
  /// Will be the first frame that it meets.
  FullPlate() = default;
  /// Shares the picture until it learns something.
  explicit FullPlate(std::shared_ptr<const Still> picture) : shared_(std::move(picture)) {}
  /// Will be `source`, as that is by then, seen through `map`.
  FullPlate(std::shared_ptr<FullPlate> source, const Affine& map)
      : source_(std::move(source)), map_(map) {}

  /// Must come first for each frame.
  void meet(const Raster& frame, const Repair& repair, const Scale& scale);

  /// A part of the plate as it would look in the frame. Its width is a multiple of kGroup.
  [[nodiscard]] Colour read(const Rect& rect, const Repair& repair, const Scale& scale) const;

  /// Follows slow change, in a few rows at a time. `seconds` have passed since the last frame.
  void learn(const Raster& frame, const Repair& repair, const Plane& matte, const Scale& scale,
             double seconds);

  /// May be called from any thread, after meet(). It is in the plate's own place and light.
  [[nodiscard]] Picture snapshot(PlanePool& pool) const;

 private:
  [[nodiscard]] const Still& pixels() const { return own_ ? *own_ : *shared_; }
  void resolve(const Raster& frame, PlanePool& pool);
  void blend(const Raster& frame, const Repair& repair, const Scale& scale, const Plane& mask,
             float strength, const Rect& tiles);

  mutable std::mutex mutex_;  // held to change the pixels, and by snapshot()
  std::shared_ptr<const Still> shared_;
  std::unique_ptr<Still> own_;
  std::shared_ptr<FullPlate> source_;
  Affine map_;
  double rowsDue_ = 0;
  int nextRow_ = 0;
};

}  // namespace platematte
