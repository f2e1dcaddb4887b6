// As in GrabCut (Rother, Kolmogorov and Blake), the two palettes and the cut are found by turns.
#include "marks/snap.h"

#include "image/blobs.h"

namespace platematte::marks {
namespace {

/// How far a painted outline may be out, as a share of the picture's longer side.
constexpr float kRoughness = 0.02F;
/// A brush also closes narrow gaps, as between the legs, which lie up to this many times as deep.
constexpr int kWidestGap = 3;
/// The log odds that a mark gives at its outline, and gains by the end of its roughness.
constexpr float kAtOutline = 0.3F;
constexpr float kInside = 2.5F;
/// Those of a cell of which the mark says nothing, for staying what it was.
constexpr float kUnmarked = 0.7F;
/// Those in the middle of a box, and at its sides.
constexpr float kBoxMiddle = 1.5F;
constexpr float kBoxSide = -0.5F;
/// The backdrop's palette comes from this many times the roughness round the subject.
constexpr int kSurroundings = 6;
/// For strokes it first comes from a border of the picture's longer side over this.
constexpr int kOutskirts = 12;
/// Cells from the white at which a matte is black, and round a stroke it is grey.
constexpr int kBesideWhite = 2;
/// A subject is this many times as large as a badge on it.
constexpr int kLargestBadge = 50;
constexpr int kMostRounds = 8;
/// The turns end when less than this share of the subject changes.
constexpr double kSettled = 0.01;

/// A plate shows the subject if it matches this share of the marked cells.
constexpr float kLearnedMatch = 0.4F;
/// Of one that was given, only cells with a squared step of kDetail count, as clothes may well have
/// the colour of a wall.
constexpr float kGivenMatch = 0.7F;
constexpr float kDetail = 400;
constexpr float kFewCells = 10;

/// The mark as log odds. Cells that it leaves in no doubt are not open.
struct Reading {
  Grid<float> odds;
  CellMask open;
  CellMask seeds;  ///< The subject is connected to these.
  CellMask vouched;
  CellMask denied;
};

Reading readBox(const Rect& box, const CellMask& carried) {
  const CellMask none(carried.size());
  Reading reading{Grid<float>(carried.size()), none, none, none, none};
  forEachCell(carried.size(), box, [&](int x, int y, int i) {
    // Most subjects are cut off by the picture, so a side that lies on its border says nothing.
    const auto offCentre = [](int place, int low, int high, int end) {
      const float off =
          static_cast<float>(2 * place + 1 - low - high) / static_cast<float>(high - low);
      return (off < 0 ? low == 0 : high == end) ? 0 : squared(off);
    };
    const float off = std::min(offCentre(x, box.left, box.right, carried.width()) +
                                   squared(offCentre(y, box.top, box.bottom, carried.height())),
                               1.0F);
    reading.odds[i] = kBoxMiddle + (kBoxSide - kBoxMiddle) * std::sqrt(off);
    reading.open[i] = 1;
    reading.seeds[i] = off < 0.25F ? 1 : 0;
  });
  return reading;
}

/// Hardly any subject fills the top corners of its box, so their colours start as the backdrop's.
void clearCorners(const Rect& box, const CellMask& carried, CellMask& labels) {
  const Size corner{box.width() / 3, box.height() / 4};
  for (const int left : {box.left, box.right - corner.width}) {
    forEachCell(labels.size(), Rect::of(corner, {left, box.top}),
                [&](int /*x*/, int /*y*/, int i) { labels[i] = carried[i]; });
  }
}

Reading readPicture(const Mark& mark, const CellMask& carried, int roughness) {
  const Size size = carried.size();
  const Distances toWhite = distanceTo(mark.subject, roughness);
  const Distances toBlack = distanceTo(mark.backdrop, kWidestGap * roughness);
  const bool paints = !boundsOf(mark.subject).empty();
  Reading reading{
      Grid<float>(size), CellMask(size),
      cellsWhere(size, [&](int i) { return mark.subject[i] != 0 || carried[i] != 0; }),
      cellsWhere(size, [&](int i) { return mark.subject[i] != 0 && toBlack[i] > roughness; }),
      cellsWhere(size, [&](int i) { return mark.backdrop[i] != 0 && toWhite[i] > roughness; })};
  const auto leanAt = [&](int distance) {
    return kAtOutline + kInside * static_cast<float>(std::min(distance - 1, roughness)) /
                            static_cast<float>(roughness);
  };
  for (int i = 0; i < carried.count(); ++i) {
    const bool sure = mark.subject[i] != 0 ? toBlack[i] > kWidestGap * roughness
                                           : reading.denied[i] != 0 || (!paints && carried[i] == 0);
    reading.open[i] = sure ? 0 : 1;
    reading.odds[i] = mark.subject[i] != 0    ? leanAt(toBlack[i])
                      : mark.backdrop[i] != 0 ? -leanAt(toWhite[i])
                      : carried[i] != 0       ? kUnmarked
                                              : -kUnmarked;
  }
  return reading;
}

bool plateShows(const CellMask& marked, const Scene& scene, bool learned) {
  float all = learned ? 0 : kFewCells;
  float matching = 0;
  const Size size = scene.size();
  forEachCell(size, {0, 0, size.width - 1, size.height - 1}, [&](int /*x*/, int /*y*/, int i) {
    const float step = squaredDistance(scene.colour[i + 1], scene.colour[i + size.width]);
    if (marked[i] == 0 || (!learned && step < kDetail)) return;
    ++all;
    if (scene.known[i] == Known::plate && scene.showsBackdrop(i)) ++matching;
  });
  return matching > (learned ? kLearnedMatch : kGivenMatch) * all;
}

/// Whether most of the white is not outlined by black, and so says nothing of the subject's extent.
bool isStrokes(const Mark& mark) {
  const Distances toWhite = distanceTo(mark.subject, kBesideWhite);
  int lead = 0;
  for (int i = 0; i < toWhite.count(); ++i) {
    if (toWhite[i] == kBesideWhite) lead += mark.backdrop[i] != 0 ? -1 : 1;
  }
  return lead > 0;
}

/// The black, and the picture's top and sides, where a subject is least likely.
CellMask outskirtsOf(const Mark& mark) {
  const Size size = mark.backdrop.size();
  CellMask outskirts = mark.backdrop;
  const int band = std::max(size.width, size.height) / kOutskirts + 1;
  outskirts.fill({0, 0, size.width, band}, 1);
  outskirts.fill({0, 0, band, size.height}, 1);
  outskirts.fill({size.width - band, 0, size.width, size.height}, 1);
  return outskirts;
}

/// One turn. `stressed` cells have half of the subject's palette. Returns the number of cells that
/// it has changed.
int improve(const Scene& scene, const Reading& reading, const CellMask& surroundings,
            const CellMask& stressed, CellMask& labels) {
  const Size size = scene.size();
  const CellMask around =
      cellsWhere(size, [&](int i) { return surroundings[i] != 0 && labels[i] == 0; });
  const CellMask outside =
      cellsWhere(size, [&](int i) { return reading.open[i] == 0 && labels[i] == 0; });
  Palette subject(scene.colour, labels);
  subject.blend(Palette(scene.colour, stressed), 0.5F);
  const Palette backdrop(scene.colour, around);
  Grid<float> odds = reading.odds;
  forEachCell(size, [&](int x, int y, int i) {
    if (reading.open[i] == 0) return;
    odds[i] += oddsOfSubject(scene, {x, y}, {scene.colour, reading.vouched, subject},
                             {scene.colour, outside, backdrop});
  });
  const CellMask before = labels;
  cutOutline(scene, odds, reading.open, labels);
  int changed = 0;
  for (int i = 0; i < labels.count(); ++i) changed += labels[i] != before[i] ? 1 : 0;
  return changed;
}

/// In a box, a small patch of the backdrop's colours is likelier a badge or a print
/// than a gap.
void closeHoles(const Scene& scene, CellMask& labels, PlanePool& pool) {
  const auto area = std::ranges::count(labels, 1);
  CellMask holes = cellsWhere(labels.size(), [&](int i) { return labels[i] == 0; });
  keepParts(holes, pool, [&](const std::vector<int>& cells) {
    return kLargestBadge * std::ssize(cells) < area &&
           std::ranges::all_of(cells, [&](int i) { return scene.known[i] == Known::no; });
  });
  for (int i = 0; i < labels.count(); ++i) labels[i] |= holes[i];
}

}  // namespace

void keepParts(CellMask& mask, PlanePool& pool,
               const std::function<bool(const std::vector<int>& cells)>& keep) {
  const Rect bounds = boundsOf(mask);
  if (bounds.empty()) return;
  Plane plane(pool, mask.size());
  forEachCell(mask.size(), bounds, [&](int x, int y, int i) { plane(x, y) = mask[i]; });
  std::vector<Blob> parts = findBlobs(plane, 0.5F, bounds);
  std::ranges::stable_sort(parts, std::greater(), &Blob::area);
  for (const Blob& part : parts) {
    std::vector<int> cells;
    part.forEachPixel([&](int x, int y) { cells.push_back(y * mask.width() + x); });
    if (keep(cells)) continue;
    for (const Rect& run : part.runs) mask.fill(run, 0);
  }
}

Snapped snap(const Mark& mark, const CellMask& carried, bool learned, Scene& scene,
             PlanePool& pool) {
  const Size size = scene.size();
  const int roughness = std::max(
      static_cast<int>(kRoughness * static_cast<float>(std::max(size.width, size.height))), 2);
  const bool boxed = !mark.box.empty();
  Reading reading = boxed ? readBox(mark.box, carried) : readPicture(mark, carried, roughness);
  CellMask covered = boxed ? reading.open : mark.subject;
  CellMask labels = cellsWhere(
      size, [&](int i) { return covered[i] != 0 || (carried[i] != 0 && mark.backdrop[i] == 0); });

  if (boxed) clearCorners(mark.box, carried, labels);

  const Grid<Known> known = scene.known;
  const bool occupied = plateShows(boxed ? reading.seeds : covered, scene, learned);
  const Distances toLabels = distanceTo(labels, roughness);
  for (int i = 0; i < labels.count(); ++i) {
    if (occupied && reading.open[i] != 0) scene.known[i] = Known::no;
    if (toLabels[i] > roughness && scene.showsBackdrop(i)) reading.open[i] = 0;
  }
  const bool strokes = isStrokes(mark);
  for (int round = 0; round < kMostRounds; ++round) {
    const Rect bounds = boundsOf(labels);
    if (bounds.empty()) break;
    CellMask surroundings(size);
    surroundings.fill(bounds.grown(kSurroundings * roughness), 1);
    // Round a stroke lies more of the subject, which would teach the backdrop its colours.
    const int changed =
        improve(scene, reading, strokes && round == 0 ? outskirtsOf(mark) : surroundings,
                strokes ? mark.subject : CellMask(), labels);
    keepParts(labels, pool, [&](const std::vector<int>& cells) {
      return std::ranges::any_of(cells, [&](int i) { return reading.seeds[i] + carried[i] != 0; });
    });
    if (changed <= kSettled * static_cast<double>(std::ranges::count(labels, 1))) break;
  }

  if (boxed) closeHoles(scene, labels, pool);

  for (int i = 0; i < labels.count(); ++i) covered[i] |= labels[i] != 0 && carried[i] == 0 ? 1 : 0;
  const Distances toCovered = distanceTo(covered, roughness);
  const int margin = boxed ? 1 : roughness / 2;
  CellMask unknown = cellsWhere(size, [&](int i) { return occupied && toCovered[i] <= margin; });
  for (int i = 0; i < labels.count(); ++i) scene.known[i] = unknown[i] != 0 ? Known::no : known[i];
  return {std::move(labels), std::move(reading.vouched), std::move(reading.denied),
          std::move(unknown)};
}

}  // namespace platematte::marks
