#pragma once

#include <mutex>

#include "image/still.h"
#include "plate/repair.h"

namespace platematte {

/// The reference of a PlateModel at full size. It learns nothing by itself: it is corrected and
/// patched just as the small one is. The plate stage makes one, but only the last stage touches its
/// pixels, frame by frame, so what it reads there does not depend on how far ahead that stage is.
class FullPlate {
 public:
  /// Will be the first frame that it meets.
  FullPlate() = default;
  /// Shares the picture until it is patched.
  explicit FullPlate(std::shared_ptr<const Still> picture) : shared_(std::move(picture)) {}
  /// Will be `source`, as that is by then, under `correction`, unless that has no light.
  FullPlate(std::shared_ptr<FullPlate> source, Correction correction)
      : source_(std::move(source)), correction_(std::move(correction)) {}

  /// Must come first for each frame.
  void meet(const Raster& frame, const Repair& repair, const Scale& scale);

  /// A part of the plate as it would look in the frame. Its width is a multiple of kGroup.
  [[nodiscard]] Colour read(const Rect& rect, const Repair& repair, const Scale& scale) const {
    return corrected(rect, repair.correction, scale.factor);
  }

  /// May be called from any thread, after meet(). It is in the plate's own place and light.
  [[nodiscard]] Picture snapshot(PlanePool& pool) const;

  /// The pixels as they are now, or null before meet(). No frame may be under way.
  [[nodiscard]] std::shared_ptr<const Still> picture() const { return own_ ? own_ : shared_; }

 private:
  [[nodiscard]] const Still& pixels() const { return own_ ? *own_ : *shared_; }
  [[nodiscard]] Colour corrected(const Rect& rect, const Correction& correction, int factor) const;
  void resolve(const Raster& frame, int factor, PlanePool& pool);
  void patch(const Raster& frame, const Repair& repair, int factor);

  mutable std::mutex mutex_;  // held to change the pixels, and to share them with snapshot()
  std::shared_ptr<const Still> shared_;
  std::shared_ptr<Still> own_;  // a snapshot that is under way shares it
  std::shared_ptr<FullPlate> source_;
  Correction correction_;
};

/// The part `rect` of a working picture, at full size.
Colour enlarged(const Colour& working, int factor, const Rect& rect);
/// All of it.
Still enlarged(const Colour& working, const Scale& scale);

}  // namespace platematte
