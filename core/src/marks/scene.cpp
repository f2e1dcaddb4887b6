#include "marks/scene.h"

#include <numbers>

#include "image/resample.h"
#include "marks/min_cut.h"

namespace platematte::marks {
namespace {

/// Squared levels by which a cell differs from its plate even in a clean picture.
constexpr float kLeastVariance = 10;
/// The share of the squared steps to its neighbours that a cell may differ by too.
constexpr float kTremble = 0.01F;

/// The density of a colour that has been seen nowhere. It is likelier on the subject, which turns.
constexpr float kNewSubject = 1e-4F;
constexpr float kNewBackdrop = 5e-5F;
/// The chance that a backdrop has changed since the plate saw it, or since it was glimpsed.
constexpr float kPlateWrong = 0.03F;
constexpr float kGlimpseWrong = 0.3F;
/// The chance of a shadow in a cell, and the least light that it leaves.
constexpr float kShadowed = 0.03F;
constexpr float kDeepestShadow = 0.55F;
/// No colour settles a cell by more than these log odds.
constexpr float kMostColourOdds = 4;

/// Examples are sought at this many places within this many cells, most of them close by.
constexpr int kExamples = 40;
constexpr float kExampleReach = 20;
/// The variance of a colour about an example's.
constexpr float kExampleVariance = 60;
/// A palette counts as much as this many examples.
constexpr float kPaletteWeight = 4;

/// What a cell's side of outline costs, in log odds, where the picture is flat and at any edge.
constexpr float kFlatOutline = 3;
constexpr float kAnyOutline = 0.15F;
/// The squared step at which an edge halves the first.
constexpr float kTellingStep = 150;
/// The cut's whole numbers to one of log odds.
constexpr float kCostUnit = 32;

Grid<Shade> shadesOf(const Colour& picture, Size cells) {
  const Colour half{poolMean(picture[0], kCellSide), poolMean(picture[1], kCellSide),
                    poolMean(picture[2], kCellSide)};
  Grid<Shade> shades(cells);
  forEachCell(cells, [&](int x, int y, int i) {
    shades[i] = {half[0](x, y), half[1](x, y) * Shade::kChromaWeight,
                 half[2](x, y) * Shade::kChromaWeight};
  });
  return shades;
}

/// A bell with heavy tails, in the units of a palette's density.
float densityAt(float squaredMiss, float variance) {
  constexpr float kPeak = Palette::kBin * Palette::kBin * Palette::kBin / 16;
  return kPeak / (variance * std::sqrt(variance)) *
         squared(squared(squared(1 / (1 + squaredMiss / (16 * variance)))));
}

Shade shadedLike(const Shade& backdrop, const Shade& colour) {
  return backdrop *
         std::clamp(dot(colour, backdrop) / (dot(backdrop, backdrop) + 1), kDeepestShadow, 1.0F);
}

std::array<Point, kExamples> spiral() {
  constexpr float kGoldenAngle = 2.39996F;
  std::array<Point, kExamples> places;
  for (int i = 0; i < kExamples; ++i) {
    const auto turn = static_cast<float>(i);
    const float radius = 1 + (kExampleReach - 1) * squared(turn / kExamples);
    places[i] = {static_cast<int>(std::lround(radius * std::cos(kGoldenAngle * turn))),
                 static_cast<int>(std::lround(radius * std::sin(kGoldenAngle * turn)))};
  }
  return places;
}

float densityNear(const Examples& examples, Point cell, const Shade& colour) {
  static const std::array<Point, kExamples> kPlaces = spiral();
  const Rect all = examples.mask.rect();
  float sum = kPaletteWeight * examples.palette.density(colour);
  float count = kPaletteWeight;
  for (const Point& place : kPlaces) {
    const Point at{cell.x + place.x, cell.y + place.y};
    if (!all.holds(at.x, at.y) || examples.mask(at.x, at.y) == 0) continue;
    sum += densityAt(squaredDistance(colour, examples.colour(at.x, at.y)), kExampleVariance);
    ++count;
  }
  return sum / count;
}

/// An edge that the backdrop has too is no sign of an outline.
float outlineCost(const Scene& scene, int first, int second) {
  const Shade step = scene.colour[first] - scene.colour[second];
  float height = dot(step, step);
  if (scene.known[first] == Known::plate && scene.known[second] == Known::plate)
    height =
        std::min(height, squaredDistance(step, scene.backdrop[first] - scene.backdrop[second]));
  return kAnyOutline + kFlatOutline * kTellingStep / (kTellingStep + height);
}

}  // namespace

Scene::Scene(const Observation& now, Size cells)
    : colour(shadesOf(*now.frame, cells)),
      variance(cells),
      backdrop(shadesOf(now.plate->mean, cells)),
      known(cells, Known::no) {
  const PlateView& view = *now.plate;
  const float noise = kLeastVariance + (view.noise.luma + view.noise.chroma * 18) / 6;
  forEachCell(cells, [&](int x, int y, int i) {
    const int across = x + 1 < cells.width ? 1 : 0;
    const int down = y + 1 < cells.height ? cells.width : 0;
    const float steps = squaredDistance(colour[x > 0 ? i - 1 : i], colour[i + across]) +
                        squaredDistance(colour[y > 0 ? i - cells.width : i], colour[i + down]);
    const float learned = view.variance[0] ? view.variance[0](kCellSide * x, kCellSide * y) : 0;
    variance[i] = noise + kTremble * steps + std::max(learned, 0.0F) / 3;
  });
  if (!view.usable) return;
  known.fill(view.covered.cells(kCellSide), Known::plate);
  if (!view.spared) return;
  const Plane spared = poolMaximum(view.spared, kCellSide);
  forEachCell(cells, [&](int x, int y, int i) {
    if (spared(x, y) > 0.5F) known[i] = Known::no;
  });
}

bool Scene::showsThing(int cell) const {
  return known[cell] == Known::plate && !isLike(cell, shadedLike(backdrop[cell], colour[cell]));
}

float oddsOfSubject(const Scene& scene, Point cell, const Examples& subject,
                    const Examples& backdrop) {
  const int i = cell.y * scene.size().width + cell.x;
  const Shade& colour = scene.colour[i];
  const bool plate = scene.known[i] == Known::plate;
  float asSubject = subject.palette.density(colour) + kNewSubject;
  float asBackdrop = kNewBackdrop;
  if (plate) {
    asBackdrop += kPlateWrong * backdrop.palette.density(colour);
  } else {
    // Examples nearby were labelled by this very loop, so the mark's palette keeps half the say.
    asSubject = std::sqrt(asSubject * (densityNear(subject, cell, colour) + kNewSubject));
    asBackdrop += densityNear(backdrop, cell, colour) *
                  (scene.known[i] == Known::glimpsed ? kGlimpseWrong : 1);
  }
  if (scene.known[i] != Known::no) {
    const Shade& behind = scene.backdrop[i];
    asBackdrop += densityAt(squaredDistance(colour, behind), scene.variance[i]) +
                  kShadowed * densityAt(squaredDistance(colour, shadedLike(behind, colour)),
                                        2 * scene.variance[i]);
  }
  return std::clamp(std::log(asSubject / asBackdrop), -kMostColourOdds, kMostColourOdds);
}

void cutOutline(const Scene& scene, const Grid<float>& odds, const CellMask& open,
                CellMask& labels) {
  constexpr std::array<Point, MinCut::kLinks> kSteps{
      {{-1, -1}, {0, -1}, {1, -1}, {-1, 0}, {1, 0}, {-1, 1}, {0, 1}, {1, 1}}};
  // With these weights, a straight outline costs about its length in any direction.
  constexpr float kStraight = 0.41F;
  constexpr float kDiagonal = kStraight / std::numbers::sqrt2_v<float>;
  const Size size = scene.size();
  const Rect bounds = boundsOf(open);
  Grid<int> nodes(size, -1);
  int count = 0;
  forEachCell(size, bounds, [&](int /*x*/, int /*y*/, int i) {
    if (open[i] != 0) nodes[i] = count++;
  });
  MinCut cut(count);
  forEachCell(size, bounds, [&](int x, int y, int i) {
    if (open[i] == 0) return;
    cut.lean(nodes[i], static_cast<int>(kCostUnit * odds[i]));
    for (int link = 0; link < MinCut::kLinks; ++link) {
      const Point step = kSteps[link];
      const int other = i + step.y * size.width + step.x;
      if (!open.rect().holds(x + step.x, y + step.y) || (open[other] != 0 && other < i)) continue;
      const float weight = step.x != 0 && step.y != 0 ? kDiagonal : kStraight;
      const auto cost = static_cast<int>(kCostUnit * weight * outlineCost(scene, i, other));
      open[other] != 0 ? cut.join(nodes[i], link, nodes[other], cost)
                       : cut.lean(nodes[i], labels[other] != 0 ? cost : -cost);
    }
  });
  cut.solve();
  forEachCell(size, bounds, [&](int /*x*/, int /*y*/, int i) {
    if (open[i] != 0) labels[i] = cut.isSubject(nodes[i]) ? 1 : 0;
  });
}

}  // namespace platematte::marks
