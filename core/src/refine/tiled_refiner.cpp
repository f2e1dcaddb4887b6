#include "refine/tiled_refiner.h"

#include "image/resample.h"
#include "support/parallel.h"

namespace platematte {
namespace {

/// The sum of alpha along a tile's side that makes its neighbour worth solving.
constexpr float kRunsOn = 0.3F;

constexpr std::array<Point, 4> kNeighbours{{{-1, 0}, {1, 0}, {0, -1}, {0, 1}}};

/// Pulls alpha to 1 or 0 where the priors pin it.
void obeyPins(const Tile& tile, Plane& alpha) {
  const Plane pins = enlarge(tile.priors.pins, tile.factor, Rect::of(alpha.size(), tile.inPriors));
  for (int y = 0; y < alpha.height(); ++y) {
    for (int x = 0; x < alpha.width(); ++x)
      alpha(x, y) =
          std::clamp(alpha(x, y), std::max(pins(x, y), 0.0F), 1 + std::min(pins(x, y), 0.0F));
  }
}

}  // namespace

TiledRefiner::TiledRefiner(Size frame, int side, int halo)
    : side_(side), halo_(halo), kinds_(Rect::of(frame).cells(side).size()) {}

void TiledRefiner::classify(const Priors& priors, int factor, const Rect& allowed) {
  kinds_.fill(kinds_.rect(), Kind::clear);
  for (int row = allowed.top; row < allowed.bottom; ++row) {
    for (int column = allowed.left; column < allowed.right; ++column) {
      const Rect part = rectOf({column, row})
                            .cells(factor)
                            .within(priors.bounds)
                            .moved(-priors.bounds.left, -priors.bounds.top);
      bool doubtful = false;
      for (int y = part.top; y < part.bottom && !doubtful; ++y) {
        doubtful = std::any_of(priors.doubt.row(y) + part.left, priors.doubt.row(y) + part.right,
                               [](float doubt) { return doubt > 0; });
      }
      if (doubtful) {
        kinds_(column, row) = Kind::soft;
      } else if (priors.insideness(part.left, part.top) > 0) {
        kinds_(column, row) = Kind::solid;
      }
    }
  }
}

TiledRefiner::Sides TiledRefiner::solve(Point place, const FullFrame& frame, const Priors& priors,
                                        Backdrop backdrop) {
  PlanePool& pool = frame.pool;
  const int factor = frame.scale.factor;
  const int halo = halo_;
  const Rect outer = rectOf(place).grown(halo);
  Tile tile{readColour(frame.input, outer, Chroma::smooth, pool),
            priors,
            factor,
            {outer.left - priors.bounds.left * factor, outer.top - priors.bounds.top * factor}};
  Plane alpha = solveAlpha(frame, place, outer, tile);
  if (priors.pins) obeyPins(tile, alpha);

  // Interpolated chroma is not what came in. Opaque pixels get theirs back, by bytes if possible.
  const Rect inner = rectOf(place).within(frame.input.rect());
  const bool subsampled = frame.input.coding.layout.chromaBlock.area() > 1;
  const bool byBytes = subsampled && sharePlanes(frame.input, frame.output);
  if (byBytes && backdrop == Backdrop::keep) {
    copyPixels(frame.input, frame.output, inner, false, pool);
    writeAlpha(frame.output, inner, alpha, {halo, halo});
  } else {
    Colour exact =
        subsampled && !byBytes ? readColour(frame.input, outer, Chroma::exact, pool) : Colour();
    Colour& colour = exact[0] ? exact : tile.frame;
    if (backdrop == Backdrop::flat) flatten(tile, alpha, colour);
    writePixels(frame.output, inner, colour, alpha, {halo, halo});
    if (byBytes) copyOpaqueChroma(frame.input, frame.output, inner);
  }

  Sides sides{};
  const int beyond = halo + side_;
  for (int i = halo; halo > 0 && i < beyond; ++i) {
    sides[0] += alpha(halo - 1, i);
    sides[1] += alpha(beyond, i);
    sides[2] += alpha(i, halo - 1);
    sides[3] += alpha(i, beyond);
  }
  return sides;
}

void TiledRefiner::writePlainRow(int row, const FullFrame& frame, Backdrop backdrop) const {
  constexpr int kLongestCopy = 16;  // tiles; more would not stay in the cache
  for (int column = 0; column < kinds_.width();) {
    const int first = column;
    const Kind kind = kinds_(first, row);
    const bool copied = kind == Kind::solid || backdrop == Backdrop::keep;
    while (column < kinds_.width() && kinds_(column, row) == kind &&
           !(copied && column - first == kLongestCopy))
      ++column;
    if (kind == Kind::soft) continue;
    const Rect run = Rect{first, row, column, row + 1}.times(side_).within(frame.input.rect());
    if (copied) {
      copyPixels(frame.input, frame.output, run, kind == Kind::solid, frame.pool);
    } else {
      writeClear(frame.output, run);
    }
  }
}

Rect TiledRefiner::refine(const FullFrame& frame, const Priors& priors, Backdrop backdrop) {
  const Rect allowed = priors.bounds.times(frame.scale.factor).cells(side_).within(kinds_.rect());
  classify(priors, frame.scale.factor, allowed);
  std::vector<Point> wave;
  for (int i = 0; i < kinds_.count(); ++i) {
    if (kinds_[i] == Kind::soft) wave.push_back({i % kinds_.width(), i / kinds_.width()});
  }
  while (!wave.empty()) {
    std::vector<Sides> sides(wave.size());
    parallelFor(static_cast<int>(wave.size()),
                [&](int i) { sides[i] = solve(wave[i], frame, priors, backdrop); });
    std::vector<Point> next;
    for (std::size_t i = 0; halo_ > 0 && i < wave.size(); ++i) {
      for (int side = 0; side < 4; ++side) {
        const Point place{wave[i].x + kNeighbours[side].x, wave[i].y + kNeighbours[side].y};
        if (!allowed.holds(place.x, place.y)) continue;
        Kind& kind = kinds_(place.x, place.y);
        const float surprise =
            kind == Kind::clear ? sides[i][side] : static_cast<float>(side_) - sides[i][side];
        if (kind == Kind::soft || surprise < kRunsOn) continue;
        kind = Kind::soft;
        next.push_back(place);
      }
    }
    wave = std::move(next);
  }
  parallelFor(kinds_.height(), [&](int row) { writePlainRow(row, frame, backdrop); });
  return allowed.times(side_).within(frame.input.rect());
}

}  // namespace platematte
