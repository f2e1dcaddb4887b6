#pragma once

#include "marks/prior.h"
#include "marks/snap.h"

namespace platematte::marks {

/// What following has made of one frame. The planes are at the working size.
struct Followed {
  std::shared_ptr<const Prior> prior;
  Plane unknown;   ///< 1 where the plate has turned out not to show the scene, or absent.
  Plane denied;    ///< 1 where the plate is to be taken from this frame, or absent.
  Plane shielded;  ///< 1 where the plate must not learn, or absent.
};

/// Carries marks from frame to frame. It never sees the matte, so that cannot confirm itself, and
/// it has two anchors: the subject's palette comes from marked frames alone, and it has no say
/// where the plate is known, but for what a mark has vouched for.
class Follower {
 public:
  struct Step {
    const Observation& now;
    const Observation& previous;  ///< May be empty.
    const Plane& gaps;            ///< 1 where a new plate was clear, or absent.
    const Mark* mark;             ///< Null in most frames.
    double seconds;               ///< Since the frame before.
    bool learnedPlate;
    bool onlyMarked;
  };

  explicit Follower(Size cells);

  Followed follow(const Step& step);

  /// The subject as it was last seen, for a follower with cells of another size.
  [[nodiscard]] Mark asMark(Size cells) const;

 private:
  /// A colour that was backdrop where the plate has none, or another.
  struct Glimpse {
    Shade colour;
    float seconds = -1;  ///< For how long it has been seen. Negative if there is none.
  };

  void recall(Scene& scene);
  void carry(const Scene& scene, const Step& step);
  void dropStrangers(const Scene& scene, const CellMask& carried, const Rect& near,
                     PlanePool& pool);
  /// Returns the cells in which the plate shows the subject.
  CellMask takeUp(const Mark& mark, bool learnedPlate, Scene& scene, PlanePool& pool);
  /// Returns the cells in which what a mark has denied has kept still for long enough.
  CellMask remember(const Scene& scene, float seconds);
  void measureDistances();
  [[nodiscard]] bool isTypical(const Shade& colour) const;
  [[nodiscard]] Prior priorOf(const Scene& scene, const Step& step) const;
  [[nodiscard]] float oddsAtOutline(const Scene& scene, const Colour& frame, Point pixel) const;

  CellMask subject_;
  CellMask vouched_;      // the part of it that goes back to a mark's own strokes
  Distances toSubject_;   // in cells
  Distances toBackdrop_;  // likewise
  Grid<Shade> last_;      // the frame before
  Grid<Shade> labelled_;  // each cell's colour when it last changed
  Grid<Glimpse> glimpses_;
  Palette subjectPalette_;
  Palette backdropPalette_;
  double paletteAge_ = 0;  // of the backdrop's, in seconds
};

}  // namespace platematte::marks
