#include "marks/follower.h"

#include <utility>

#include "marks/spread.h"

namespace platematte::marks {
namespace {

/// Cells that the subject can gain from one frame to the next, and that are always in doubt.
constexpr int kReach = 10;
constexpr int kBand = 2;
/// The log odds for a label in a cell that has not changed, and for one that came with the motion.
constexpr float kUnchanged = 1.5F;
constexpr float kMoved = 1.5F;
/// Those for a cell that goes back to a mark's strokes, and for one that is this many cells inside
/// the subject, where no gap opens of itself.
constexpr float kVouched = 1;
constexpr float kEnclosed = 2;
constexpr int kDeep = 4;
/// Motion is known to about a cell, so a colour that comes with it may be this much less alike.
constexpr float kMotionSlack = 3;
/// Seconds after which the backdrop's palette is made again, from the cells this near the subject.
constexpr double kPaletteSeconds = 0.5;
constexpr int kSurroundings = 24;
/// Each later mark has this share in the subject's palette.
constexpr float kNewPalette = 0.3F;
/// A colour is typical of the subject above this density, if it is no commoner round it.
constexpr float kLeastTypical = 3e-5F;
/// A separate part is subject only up to this share of colours that the subject lacks. To become
/// it, it also needs this share of typical ones.
constexpr double kMostForeign = 0.2;
constexpr double kLeastToJoin = 0.6;
/// A part that is this many times smaller is no rival to the largest.
constexpr int kRival = 3;
/// Seconds for which what a mark denies must keep still before the plate gives way to it. A shadow
/// that was under the mark's black has moved on by then.
constexpr float kDenialSeconds = 1.5F;
/// The share by which a glimpse follows each frame that is like it, as the light drifts.
constexpr float kDrift = 0.1F;
/// Cells beyond the subject's outline that `only-marked` leaves to the agents, for hair and blur.
constexpr int kFringe = 4;
/// Squared levels between subject and backdrop at which a pixel's colour is half believed.
constexpr float kTellingContrast = 400;
/// That rises by this many times the colour's squared distance from any mixture of the two.
constexpr float kOffLine = 8;
/// The shares of subject in a mixture up to which it is clear, and from which it is solid.
constexpr float kClearShare = 0.1F;
constexpr float kSolidShare = 0.75F;

Motion motionIn(const CellMask& moving, const CellMask& subject, const Follower::Step& step) {
  const Plane& model = (*step.now.frame)[0];
  const Plane cells = pixelsOf(moving, model);
  const Plane matte = pixelsOf(subject, model);
  if (!cells || !matte) return {};
  return estimateMotion(step.now, step.previous, Region::around(cells, 0.5F, 0), matte,
                        MotionModel::followed);
}

/// The cell from which one has come, or itself if that is not known.
int originOf(const Motion& motion, Size size, int x, int y) {
  if (motion.vectors.count() == 0) return y * size.width + x;
  const Motion::Vector& vector =
      motion.vectors(kCellSide * x / Motion::kBlock.width, kCellSide * y / Motion::kBlock.height);
  const auto moved = [](int place, float by, int end) {
    return std::clamp(place + static_cast<int>(std::lrint(by / kCellSide)), 0, end - 1);
  };
  return moved(y, vector.y, size.height) * size.width + moved(x, vector.x, size.width);
}

}  // namespace

Follower::Follower(Size cells) : subject_(cells), vouched_(cells), glimpses_(cells) {
  measureDistances();
}

void Follower::measureDistances() {
  toSubject_ = distanceTo(subject_, kReach);
  toBackdrop_ =
      distanceTo(cellsWhere(subject_.size(), [&](int i) { return toSubject_[i] == 1; }), kReach);
}

bool Follower::isTypical(const Shade& colour) const {
  return subjectPalette_.density(colour) >
         std::max(kLeastTypical, backdropPalette_.density(colour));
}

void Follower::recall(Scene& scene) {
  for (int i = 0; i < glimpses_.count(); ++i) {
    Glimpse& glimpse = glimpses_[i];
    if (glimpse.seconds < 0) continue;
    if (scene.known[i] == Known::plate && scene.showsBackdrop(i)) {
      glimpse = {};
    } else if (scene.known[i] == Known::no) {
      scene.known[i] = Known::glimpsed;
      scene.backdrop[i] = glimpse.colour;
    } else if (scene.isLike(i, glimpse.colour)) {
      scene.backdrop[i] = glimpse.colour;
    }
  }
}

void Follower::dropStrangers(const Scene& scene, const CellMask& carried, const Rect& near,
                             PlanePool& pool) {
  // A passer-by's trousers may be like the subject's, so each part is judged with all that it
  // touches.
  CellMask things = cellsWhere(scene.size(), near, [&](int i) {
    return subject_[i] != 0 || (toSubject_[i] <= kReach && scene.showsThing(i));
  });
  std::vector<int> largest;
  std::ptrdiff_t kept = 0;
  keepParts(things, pool, [&](const std::vector<int>& cells) {
    const auto share = [&](const auto& counts) {
      return static_cast<double>(std::ranges::count_if(cells, counts)) /
             static_cast<double>(cells.size());
    };
    const bool follows = std::ranges::any_of(cells, [&](int i) { return carried[i] != 0; });
    if (follows && largest.empty()) largest = cells;
    const bool stays =
        share([&](int i) { return subjectPalette_.density(scene.colour[i]) < kLeastTypical; }) <
            kMostForeign &&
        (follows || share([&](int i) { return isTypical(scene.colour[i]); }) > kLeastToJoin);
    kept += stays ? std::ssize(cells) : 0;
    return stays;
  });
  // The light may change, so the largest part stays whatever its colours, unless it has a rival.
  if (kRival * kept < std::ssize(largest)) {
    for (const int i : largest) things[i] = 1;
  }
  for (int i = 0; i < things.count(); ++i) subject_[i] &= things[i];
}

void Follower::carry(const Scene& scene, const Step& step) {
  const Size size = scene.size();
  // A subject who has left is looked for in all that differs from the plate.
  const Rect bounds = boundsOf(subject_);
  const Rect near = bounds.empty() ? Rect::of(size) : bounds.grown(kReach);
  const CellMask changed =
      cellsWhere(size, near, [&](int i) { return !scene.isLike(i, labelled_[i]); });
  const CellMask open = cellsWhere(size, near, [&](int i) {
    if (subject_[i] != 0) return changed[i] != 0 || toBackdrop_[i] <= kBand;
    if (toSubject_[i] <= kBand)
      return scene.known[i] != Known::plate || !scene.showsBackdrop(i) || toSubject_[i] == 1;
    return (bounds.empty() || toSubject_[i] <= kReach) && !scene.showsBackdrop(i);
  });
  const Motion motion = motionIn(
      cellsWhere(size, [&](int i) { return (open[i] & changed[i]) != 0; }), subject_, step);
  const CellMask seen = cellsWhere(size, [&](int i) { return scene.known[i] != Known::no; });
  if (paletteAge_ += step.seconds; paletteAge_ > kPaletteSeconds || backdropPalette_.empty()) {
    CellMask around(size);
    forEachCell(size, bounds.grown(kSurroundings),
                [&](int /*x*/, int /*y*/, int i) { around[i] = seen[i]; });
    backdropPalette_ = Palette(scene.backdrop, around);
    paletteAge_ = 0;
  }
  const CellMask core = cellsWhere(size, [&](int i) { return subject_[i] * toBackdrop_[i] > 1; });

  Grid<float> odds(size);
  const CellMask carried = subject_;
  const CellMask vouched = vouched_;
  forEachCell(size, near, [&](int x, int y, int i) {
    if (open[i] == 0) return;
    const int origin = originOf(motion, size, x, y);
    const bool came = scene.isLike(i, last_[origin], kMotionSlack);
    const auto leanOf = [&](int cell) { return carried[cell] != 0 ? 1.0F : -1.0F; };
    odds[i] = oddsOfSubject(scene, {x, y}, {last_, core, subjectPalette_},
                            {scene.backdrop, seen, backdropPalette_});
    if (changed[i] == 0) {
      odds[i] += kUnchanged * leanOf(i);
    } else {
      odds[i] += came ? kMoved * leanOf(origin) : 0;
      vouched_[i] = came ? vouched[origin] : 0;
    }
    if (vouched_[i] != 0) odds[i] += kVouched;
    if (carried[i] != 0 && toBackdrop_[i] > kDeep && scene.known[i] == Known::no)
      odds[i] += kEnclosed;
  });
  cutOutline(scene, odds, open, subject_);
  dropStrangers(scene, carried, near, (*step.now.frame)[0].pool());
  forEachCell(size, near, [&](int /*x*/, int /*y*/, int i) {
    vouched_[i] &= subject_[i];
    if (changed[i] != 0 || subject_[i] != carried[i]) labelled_[i] = scene.colour[i];
  });
}

CellMask Follower::takeUp(const Mark& mark, bool learnedPlate, Scene& scene, PlanePool& pool) {
  Mark spread = mark;
  if (mark.box.empty()) {
    const CellMask black = spreadBlack(mark.backdrop, scene, subject_, subjectPalette_, pool);
    spread.backdrop = cellsWhere(black.size(), [&](int i) { return black[i] > mark.subject[i]; });
  }
  Snapped snapped = snap(spread, subject_, learnedPlate, scene, pool);
  subject_ = std::move(snapped.subject);
  if (!mark.box.empty() || !boundsOf(mark.subject).empty())
    subjectPalette_.blend(Palette(scene.colour, subject_), kNewPalette);
  for (int i = 0; i < subject_.count(); ++i) {
    vouched_[i] = (vouched_[i] | snapped.vouched[i]) & subject_[i];
    if (subject_[i] != 0 && scene.isLike(i, glimpses_[i].colour)) glimpses_[i] = {};
    if (snapped.denied[i] == 0 || scene.showsBackdrop(i)) continue;
    glimpses_[i] = {scene.colour[i], 0};
    scene.backdrop[i] = scene.colour[i];
  }
  labelled_ = scene.colour;
  return std::move(snapped.unknown);
}

CellMask Follower::remember(const Scene& scene, float seconds) {
  CellMask settled(scene.size());
  for (int i = 0; i < glimpses_.count(); ++i) {
    Glimpse& glimpse = glimpses_[i];
    const bool known = scene.known[i] == Known::plate;
    if ((known && glimpse.seconds < 0) || toSubject_[i] <= 1) continue;
    if (glimpse.seconds < 0 || !scene.isLike(i, glimpse.colour)) {
      glimpse = {known ? glimpse.colour : scene.colour[i], 0};
    } else if (known) {
      glimpse.colour = glimpse.colour + (scene.colour[i] - glimpse.colour) * kDrift;
      glimpse.seconds += seconds;
      settled[i] = glimpse.seconds > kDenialSeconds ? 1 : 0;
    }
  }
  return settled;
}

float Follower::oddsAtOutline(const Scene& scene, const Colour& frame, Point pixel) const {
  const Point cell{pixel.x / kCellSide, pixel.y / kCellSide};
  std::array<Shade, 2> means;
  std::array<float, 2> weights{1e-6F, 1e-6F};
  forEachCell(scene.size(), Rect::of({1, 1}, cell).grown(2), [&](int /*x*/, int /*y*/, int i) {
    // Cells on the outline are mixtures themselves.
    const int side = subject_[i];
    const float weight = (side != 0 ? toBackdrop_[i] : toSubject_[i]) > 1 ? 1 : 0.05F;
    means[side] = means[side] + scene.colour[i] * weight;
    weights[side] += weight;
  });
  const Shade behind = means[0] * (1 / weights[0]);
  const Shade line = means[1] * (1 / weights[1]) - behind;
  const Shade colour{frame[0](pixel.x, pixel.y), frame[1](pixel.x, pixel.y) * Shade::kChromaWeight,
                     frame[2](pixel.x, pixel.y) * Shade::kChromaWeight};
  // Where the colours say little, the cells' labels are interpolated.
  const Point beside{std::clamp(cell.x + 2 * (pixel.x % 2) - 1, 0, subject_.width() - 1),
                     std::clamp(cell.y + 2 * (pixel.y % 2) - 1, 0, subject_.height() - 1)};
  const float label =
      static_cast<float>(9 * subject_(cell.x, cell.y) + subject_(beside.x, beside.y) +
                         3 * (subject_(beside.x, cell.y) + subject_(cell.x, beside.y))) /
      16;
  const float along = dot(colour - behind, line);
  const float off = squaredDistance(colour, behind) - squared(along) / (dot(line, line) + 1);
  const float doubt = kTellingContrast + kOffLine * off;
  const float alpha =
      rampOf((along + doubt * label) / (dot(line, line) + doubt), kClearShare, kSolidShare);
  return std::log((alpha + 1e-3F) / (1 - alpha + 1e-3F));
}

Prior Follower::priorOf(const Scene& scene, const Step& step) const {
  const Colour& frame = *step.now.frame;
  const bool alone = step.onlyMarked;
  Prior prior{frame[0].filled(-kMostOdds), frame[0].filled(alone ? 1 : 0)};
  if (step.now.plate->spared) prior.lean = frame[0].filled(-1);
  const Distances toUnknown = distanceTo(
      cellsWhere(scene.size(), [&](int i) { return scene.known[i] != Known::plate; }), 2);
  forEachCell(scene.size(), [&](int x, int y, int i) {
    if (toSubject_[i] > kFringe && (alone || (toUnknown[i] > 0 && glimpses_[i].seconds < 0)))
      return;
    const bool inside = subject_[i] != 0;
    const bool onOutline = (inside ? toBackdrop_[i] : toSubject_[i]) == 1;
    const bool denied = glimpses_[i].seconds >= 0 && scene.showsBackdrop(i);
    // The network takes what is unknown for backdrop, and so is misled beside it too.
    const bool leads =
        toUnknown[i] == 0 ||
        (inside ? !onOutline && (toUnknown[i] <= 2 || (vouched_[i] != 0 && toBackdrop_[i] > 2))
                : denied || (alone && toSubject_[i] > kFringe));
    if (!inside && !onOutline && leads == alone) return;
    for (int k = 0; k < kCellSide * kCellSide; ++k) {
      const Point pixel{kCellSide * x + k % kCellSide, kCellSide * y + k / kCellSide};
      prior.weight(pixel.x, pixel.y) = leads ? 1 : 0;
      if (inside && prior.lean) prior.lean(pixel.x, pixel.y) = 1;
      if (leads && onOutline) {
        prior.odds(pixel.x, pixel.y) = oddsAtOutline(scene, frame, pixel);
      } else if (inside) {
        prior.odds(pixel.x, pixel.y) = kMostOdds;
      }
    }
  });
  if (alone) {
    const auto isDropped = [&](int i) { return subject_[i] == 0 && scene.showsThing(i); };
    prior.dropped = pixelsOf(cellsWhere(scene.size(), isDropped), frame[0]);
  }
  const Rect picture = Rect::of(scene.size()).times(kCellSide);
  prior.odds.extendFrom(picture);
  prior.weight.extendFrom(picture);
  if (prior.lean) prior.lean.extendFrom(picture);
  return prior;
}

Followed Follower::follow(const Step& step) {
  const Plane& model = (*step.now.frame)[0];
  Scene scene(step.now, subject_.size());
  if (step.gaps) {
    forEachCell(scene.size(), [&](int x, int y, int i) {
      if (step.gaps(kCellSide * x, kCellSide * y) > 0.5F) scene.known[i] = Known::no;
    });
  }
  recall(scene);
  if (!subjectPalette_.empty()) carry(scene, step);
  const CellMask unknown = step.mark != nullptr
                               ? takeUp(*step.mark, step.learnedPlate, scene, model.pool())
                               : CellMask(scene.size());
  measureDistances();
  Followed followed{std::make_shared<Prior>(priorOf(scene, step)), pixelsOf(unknown, model)};
  if (step.now.plate->usable)
    followed.denied = pixelsOf(remember(scene, static_cast<float>(step.seconds)), model);
  const CellMask shielded = cellsWhere(scene.size(), boundsOf(subject_), [&](int i) {
    return vouched_[i] != 0 || (scene.known[i] != Known::plate && subject_[i] != 0);
  });
  followed.shielded = pixelsOf(shielded, model);
  last_ = std::move(scene.colour);
  return followed;
}

Mark Follower::asMark(Size cells) const {
  Mark mark{CellMask(cells), CellMask(cells), {}};
  forEachCell(cells, [&](int x, int y, int i) {
    const Point own{x * subject_.width() / cells.width, y * subject_.height() / cells.height};
    mark.subject[i] = subject_(own.x, own.y);
    mark.backdrop[i] = mark.subject[i] == 0 && toSubject_(own.x, own.y) <= kBand ? 1 : 0;
  });
  return mark;
}

}  // namespace platematte::marks
