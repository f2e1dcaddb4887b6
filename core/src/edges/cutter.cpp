#include "edges/cutter.h"

#include "edges/quick.h"
#include "plate/full_plate.h"
#include "support/parallel.h"

namespace platematte {
namespace {

/// The sum of alpha along a tile's side that makes its neighbour worth solving.
constexpr float kRunsOn = 0.3F;

constexpr std::array<Point, 4> kNeighbours{{{-1, 0}, {1, 0}, {0, -1}, {0, 1}}};

}  // namespace

Cutter::Cutter(Size frame, const EdgeEffort& effort)
    : frame_(frame),
      effort_(effort),
      kinds_(Rect::of(frame).cells(effort.tile).size()),
      memories_(kinds_.count()) {}

Rect Cutter::reachOf(const Guide& guide, int factor) const {
  return guide.bounds.times(factor)
      .cells(effort_.tile)
      .times(effort_.tile)
      .within(Rect::of(frame_));
}

void Cutter::forget() {
  for (TileMemory& memory : memories_) memory = {};
}

void Cutter::classify(const Guide& guide, int factor) {
  kinds_.fill(kinds_.rect(), Kind::clear);
  const Rect tiles = reachOf(guide, factor).cells(effort_.tile);
  for (int row = tiles.top; row < tiles.bottom; ++row) {
    for (int column = tiles.left; column < tiles.right; ++column) {
      const Rect part = rectOf({column, row})
                            .cells(factor)
                            .within(guide.bounds)
                            .moved(-guide.bounds.left, -guide.bounds.top);
      bool doubtful = false;
      for (int y = part.top; y < part.bottom && !doubtful; ++y) {
        doubtful = std::any_of(guide.doubt.row(y) + part.left, guide.doubt.row(y) + part.right,
                               [](float doubt) { return doubt > 0; });
      }
      if (doubtful) {
        kinds_(column, row) = Kind::soft;
      } else if (guide.depth(part.left, part.top) > 0) {
        kinds_(column, row) = Kind::solid;
      }
    }
  }
}

Noise Cutter::measureNoise(const Take& take, const Guide& guide) const {
  // Shrinking hides most of the grain, so it is measured again, in strips of the backdrop.
  constexpr int kStrips = 24;
  constexpr Size kStrip{kGroup, 2};
  const int factor = take.scale.factor;
  std::vector<float> luma;
  std::vector<float> chroma;
  for (int i = 0; i < kStrips; ++i) {
    const Point at{(2 * i + 1) * take.input.size.width / (2 * kStrips),
                   (2 * (i * 7 % kStrips) + 1) * take.input.size.height / (2 * kStrips)};
    const Point inGuide{at.x / factor - guide.bounds.left, at.y / factor - guide.bounds.top};
    if (guide.depth.rect().holds(inGuide.x, inGuide.y) && guide.depth(inGuide.x, inGuide.y) > -0.9F)
      continue;
    const Rect rect = Rect::of(kStrip, at);
    const Colour frame = readColour(take.input, rect, Chroma::smooth, guide.depth.pool());
    const Colour plate = take.repair.full->read(rect, take.repair, take.scale);
    std::array<float, 3> squares{};
    for (int c = 0; c < 3; ++c) {
      for (int y = 0; y < kStrip.height; ++y) {
        for (int x = 0; x < kStrip.width; ++x)
          squares[c] += squared(frame[c](x, y) - plate[c](x, y));
      }
    }
    luma.push_back(squares[0] / static_cast<float>(kStrip.area()));
    chroma.push_back((squares[1] + squares[2]) / static_cast<float>(2 * kStrip.area()));
  }
  const Noise& coarse = take.repair.noise;
  return {std::max(quantile(luma, 0.4F), coarse.luma),
          std::max(quantile(chroma, 0.4F), coarse.chroma)};
}

Cutter::Sides Cutter::solve(Point place, const Take& take, const Guide& guide, Backdrop backdrop,
                            const Noise& noise) {
  PlanePool& pool = guide.depth.pool();
  const int factor = take.scale.factor;
  const int halo = effort_.halo;
  const bool quick = effort_.rounds == 0;
  const Rect outer = rectOf(place).grown(halo);
  Tile tile{readColour(take.input, outer, Chroma::smooth, pool),
            quick ? Colour() : take.repair.full->read(outer, take.repair, take.scale),
            guide,
            factor,
            {outer.left - guide.bounds.left * factor, outer.top - guide.bounds.top * factor}};
  Plane alpha = quick ? followLine(tile) : unmix(tile, noise, effort_);
  if (!quick)
    settle(tile.frame[0], noise.luma, alpha, memories_[place.y * kinds_.width() + place.x]);

  // Interpolated chroma is not what came in. Opaque pixels get theirs back, by bytes if possible.
  const Rect inner = rectOf(place).within(take.input.rect());
  const bool subsampled = take.input.coding.layout.chromaBlock.area() > 1;
  const bool byBytes = subsampled && sharePlanes(take.input, take.output);
  if (byBytes && backdrop == Backdrop::keep) {
    copyPixels(take.input, take.output, inner, false, pool);
    writeAlpha(take.output, inner, alpha, {halo, halo});
  } else {
    Colour exact =
        subsampled && !byBytes ? readColour(take.input, outer, Chroma::exact, pool) : Colour();
    Colour& colour = exact[0] ? exact : tile.frame;
    if (backdrop == Backdrop::flat && quick) fadeBackdrop(tile, alpha, colour);
    if (backdrop == Backdrop::flat && !quick) paint(tile, alpha, colour);
    writePixels(take.output, inner, colour, alpha, {halo, halo});
    if (byBytes) copyOpaqueChroma(take.input, take.output, inner);
  }

  Sides sides{};
  const int beyond = halo + effort_.tile;
  for (int i = halo; !quick && i < beyond; ++i) {
    sides[0] += alpha(halo - 1, i);
    sides[1] += alpha(beyond, i);
    sides[2] += alpha(i, halo - 1);
    sides[3] += alpha(i, beyond);
  }
  return sides;
}

void Cutter::writePlainRow(int row, const Take& take, Backdrop backdrop) const {
  constexpr int kLongestCopy = 16;  // tiles; more would not stay in the cache
  for (int column = 0; column < kinds_.width();) {
    const int first = column;
    const Kind kind = kinds_(first, row);
    const bool copied = kind == Kind::solid || backdrop == Backdrop::keep;
    while (column < kinds_.width() && kinds_(column, row) == kind &&
           !(copied && column - first == kLongestCopy))
      ++column;
    if (kind == Kind::soft) continue;
    const Rect run =
        Rect{first, row, column, row + 1}.times(effort_.tile).within(take.input.rect());
    if (copied) {
      copyPixels(take.input, take.output, run, kind == Kind::solid, take.repair.plate[0].pool());
    } else {
      writeClear(take.output, run);
    }
  }
}

void Cutter::cut(const Take& take, const Guide& guide, Backdrop backdrop) {
  classify(guide, take.scale.factor);
  std::vector<Point> wave;
  for (int i = 0; i < kinds_.count(); ++i) {
    if (kinds_[i] == Kind::soft) wave.push_back({i % kinds_.width(), i / kinds_.width()});
  }
  const Noise noise = wave.empty() || effort_.rounds == 0 ? Noise{} : measureNoise(take, guide);
  const Rect allowed = reachOf(guide, take.scale.factor).cells(effort_.tile);
  while (!wave.empty()) {
    std::vector<Sides> sides(wave.size());
    parallelFor(static_cast<int>(wave.size()),
                [&](int i) { sides[i] = solve(wave[i], take, guide, backdrop, noise); });
    std::vector<Point> next;
    for (std::size_t i = 0; effort_.rounds > 0 && i < wave.size(); ++i) {
      for (int side = 0; side < 4; ++side) {
        const Point place{wave[i].x + kNeighbours[side].x, wave[i].y + kNeighbours[side].y};
        if (!allowed.holds(place.x, place.y)) continue;
        Kind& kind = kinds_(place.x, place.y);
        const float surprise = kind == Kind::clear
                                   ? sides[i][side]
                                   : static_cast<float>(effort_.tile) - sides[i][side];
        if (kind == Kind::soft || surprise < kRunsOn) continue;
        kind = Kind::soft;
        next.push_back(place);
      }
    }
    wave = std::move(next);
  }
  parallelFor(kinds_.height(), [&](int row) { writePlainRow(row, take, backdrop); });
  for (int i = 0; i < kinds_.count(); ++i) {
    if (kinds_[i] != Kind::soft) memories_[i] = {};
  }
}

}  // namespace platematte
