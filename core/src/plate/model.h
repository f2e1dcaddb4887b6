#pragma once

#include <optional>

#include "plate/bars.h"
#include "plate/features.h"
#include "plate/judge.h"
#include "plate/residual.h"

namespace platematte {

/// A reference held against a frame.
struct PlateFit {
  Placement placement;
  float quality = 0;  ///< Of the alignment.
  Affine step;        ///< From the frame to the one before.
  Rect covered;
  float defocus = 0;
  Bars bars;
  Colour placed;  ///< The reference, moved and defocused. Absent if it is neither.
  LightFit light;
  Grid<float> correlation;  ///< Of the texture in each cell.
  Verdict verdict;
};

/// One plate: relight(place(reference)) + residual.
///
/// Place and light are fitted to the reference alone, and only the residual follows the frames. So
/// nothing that is learned feeds back into the fit, and the two cannot drift apart. The reference
/// changes only by patch() and rebase(), which change its full-size twin in the same way.
class PlateModel {
 public:
  /// `known` is the part of `reference` that shows the scene.
  PlateModel(Colour reference, const Rect& known, Size picture, std::shared_ptr<FullPlate> full,
             bool learned);

  /// A copy that learns by itself. This one must have learned nothing.
  [[nodiscard]] PlateModel copy() const;

  /// A copy with all that it has learned, for another stream. `map` takes the places of that one's
  /// frames to this one's. The last stage must have met this model.
  [[nodiscard]] PlateModel carried(const Scale& from, const Scale& to, const Affine& map,
                                   PlanePool& pool) const;

  [[nodiscard]] PlateFit fit(const FrameFeatures& features) const;
  /// Makes `fit` the one in use. Without `apply`, the reference is neither moved nor relit.
  void use(PlateFit fit, const FrameFeatures& features, bool apply);
  /// Whether the fit in use was made for a frame so like this one that it need not be made again.
  [[nodiscard]] bool reuseFit(const FrameFeatures& features);

  // These need a fit in use.
  [[nodiscard]] Repair render(const Colour& frame) const;
  /// The plate with what it has learned, in its own place and light.
  [[nodiscard]] PlateView unplaced() const;
  /// Follows slow change. `seconds` have passed since the last time.
  void learn(const Feedback& feedback, double seconds);
  /// Takes the share `mask` of each pixel from the frame, having cleared it where that is shielded.
  void patch(const Colour& frame, Plane& mask);
  /// Patches what the reference has burnt out and the frame shows. Returns the mask, if any.
  Plane patchBurntOut(const Colour& frame);
  /// Makes the plate as it now looks the reference. Returns the mask of what that does not cover.
  Plane rebase();

  /// Marks pixels as showing the subject rather than the scene. An absent mask marks none.
  void spare(Plane mask) {
    spared_ = std::move(mask);
    ++revision_;
  }
  /// Adds pixels of the present frame to those. The mask's margins are extended.
  void spareAlso(const Plane& mask);
  /// Marks pixels of the present frame that no patch may take. An absent mask marks none.
  void shield(Plane mask) { shielded_ = std::move(mask); }

  [[nodiscard]] const Pyramid& pyramid() const;
  /// Null before use().
  [[nodiscard]] const PlateFit* lastFit() const { return fit_ ? &*fit_ : nullptr; }
  [[nodiscard]] const Placement& placement() const { return placement_; }
  /// How far the middle of the scene has moved since this plate was made, in working pixels.
  [[nodiscard]] Position shift() const;
  /// For a plate of a scene that had moved before it was made.
  void setShift(Position shift) { rebasedShift_ = shift; }
  [[nodiscard]] bool learned() const { return learned_; }
  [[nodiscard]] bool complete() const { return known_ == Rect::of(picture_); }
  [[nodiscard]] bool rendered(const Repair& repair) const { return repair.full == full_; }
  /// Whether it would render the same plate again.
  [[nodiscard]] bool unchangedSince(const Repair& repair) const {
    return rendered(repair) && repair.revision == revision_;
  }
  /// Whether the last stage has met it.
  [[nodiscard]] bool met() const;
  /// Whether the fit in use has served more than one frame.
  [[nodiscard]] bool settled() const { return reuses_ > 0; }
  /// Seconds for which it has learned.
  [[nodiscard]] double age() const { return age_; }

 private:
  [[nodiscard]] Correction correction() const;
  [[nodiscard]] const Colour& placed() const;
  void placeReference(PlateFit& fit) const;
  void relightReference();

  Colour reference_;
  mutable Pyramid pyramid_;  // of the reference, made when it is needed
  Rect known_;
  Size picture_;
  std::shared_ptr<FullPlate> full_;
  bool learned_;
  Position rebasedShift_;

  std::optional<PlateFit> fit_;
  Planes<4> fittedCells_;  // the means of the frame that it was made for, and its subject
  int reuses_ = 0;
  Placement placement_;  // these four are what is applied of it
  Rect covered_;
  std::shared_ptr<const Light> light_;
  std::shared_ptr<const Colour> relit_;

  Residual residual_;  // absent until the model is used
  Plane spared_;
  Plane shielded_;
  double age_ = 0;
  int updates_ = 0;
  std::uint64_t revision_ = 0;  // counts the changes to what render() reads
};

}  // namespace platematte
