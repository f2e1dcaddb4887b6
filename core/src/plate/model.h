#pragma once

#include "plate/align.h"
#include "plate/judge.h"
#include "plate/repair.h"

namespace platematte {

/// A frame at the working size, as the plate stage sees it.
struct Sighting {
  const Colour& frame;
  const Pyramid& pyramid;
  const Plane& subject;  ///< For each cell: 1 where the subject was last known to be.
};

/// A plate held against a frame.
struct Trial {
  /// Keeps the verdict, but neither moves nor relights the plate.
  void leaveAsGiven(Size picture);

  Alignment alignment;
  Colour warped;  ///< Absent if the alignment is the identity.
  Rect covered;
  LightFit light;
  Verdict verdict;
};

/// One plate at the working size, in its own place and light, and what has been learned of it.
class PlateModel {
 public:
  /// `known` is the part of `mean` that shows the scene.
  PlateModel(Colour mean, const Rect& known, Size picture, std::shared_ptr<FullPlate> full,
             bool learned);

  /// A copy that learns by itself. This one must have learned nothing at full size.
  [[nodiscard]] PlateModel offspring() const;

  [[nodiscard]] Trial tryOn(const Sighting& sighting);
  [[nodiscard]] Repair repair(const Colour& frame, Trial trial);

  /// Follows slow change where the matte is empty. `seconds` have passed since the last lesson.
  void learn(const Lesson& lesson, double seconds);

  /// Takes the pixels under `mask` from the frame, for which `trial` is then brought up to date.
  void refresh(const Colour& frame, const Plane& mask, Trial& trial);

  /// Moves the plate to where the camera now points. Returns the mask of what it did not cover.
  Plane settle(Trial& trial, int factor);

  /// Marks pixels as showing the subject rather than the scene.
  void spare(Plane mask) { spared_ = std::move(mask); }

  [[nodiscard]] const Pyramid& pyramid();
  [[nodiscard]] bool learned() const { return learned_; }
  [[nodiscard]] bool complete() const { return known_ == Rect::of(picture_); }
  [[nodiscard]] bool taught(const Lesson& lesson) const { return lesson.repair.full == full_; }
  /// Seconds for which it has learned.
  [[nodiscard]] double age() const { return age_; }

 private:
  void meanChanged();

  Colour mean_;
  Planes<2> variance_;
  Plane spared_;
  Rect known_;
  Size picture_;
  std::shared_ptr<FullPlate> full_;
  bool learned_;
  Pyramid pyramid_;  // of the mean, made when it is needed
  Alignment alignment_;
  float gain_ = 1;
  double age_ = 0;
  int lessons_ = 0;
  int frames_ = 0;
};

}  // namespace platematte
