#include "plate/full_plate.h"

#include <utility>

#include "image/filters.h"
#include "image/resample.h"
#include "plate/cells.h"
#include "plate/upkeep.h"
#include "support/parallel.h"

namespace platematte {
namespace {

constexpr Size kTile{192, 48};
/// Every pixel is visited once in this many seconds, and then moves by this share.
constexpr double kRoundSeconds = 2;
constexpr float kShareEachRound = 0.5F;
/// Working pixels round the matte that are left alone, as stray hairs may be there.
constexpr int kHairMargin = 8;

/// The rectangle moved to where `map` puts its middle.
Rect followed(const Rect& rect, const Affine& map) {
  const Position middle{(rect.left + rect.right) / 2.0, (rect.top + rect.bottom) / 2.0};
  const Position there = map(middle.x, middle.y);
  return rect.moved(static_cast<int>(std::lround(there.x - middle.x)),
                    static_cast<int>(std::lround(there.y - middle.y)));
}

Colour readThrough(const Raster& raster, const Affine& map, const Rect& rect, PlanePool& pool) {
  if (map == Affine{}) return readColour(raster, rect, Chroma::smooth, pool);
  const double strain =
      std::max(std::abs(map.xx - 1) * rect.width() + std::abs(map.xy) * rect.height(),
               std::abs(map.yx) * rect.width() + std::abs(map.yy - 1) * rect.height());
  Rect source = followed(rect, map).grown(3 + static_cast<int>(strain / 2));
  source = source.moved(
      std::max(1 - source.right, 0) + std::min(raster.size.width - 1 - source.left, 0),
      std::max(1 - source.bottom, 0) + std::min(raster.size.height - 1 - source.top, 0));
  const Affine local =
      Affine::shift(-source.left, -source.top) * map * Affine::shift(rect.left, rect.top);
  Colour around = readColour(raster, source, Chroma::smooth, pool);
  Colour result = makePlanes<3>(pool, rect.size());
  for (int c = 0; c < 3; ++c) {
    around[c].extendMargins();
    warp(around[c], local, result[c].rect(), result[c]);
  }
  return result;
}

bool anyAbove(const Plane& plane, const Rect& rect, float level) {
  for (int y = rect.top; y < rect.bottom; ++y) {
    for (int x = rect.left; x < rect.right; ++x) {
      if (plane(x, y) > level) return true;
    }
  }
  return false;
}

Rect tilesOf(Size size) {
  return {0, 0, divideUp(size.width, kTile.width), divideUp(size.height, kTile.height)};
}

}  // namespace

void FullPlate::resolve(const Raster& frame, PlanePool& pool) {
  if (own_ || shared_) return;
  if (!source_) {
    own_ = std::make_unique<Still>(frame, pool);
    return;
  }
  source_->resolve(frame, pool);
  if (map_ == Affine{} && source_->shared_) {
    shared_ = source_->shared_;
  } else {
    own_ = std::make_unique<Still>(source_->pixels().resampled(map_, frame.size, pool));
  }
  source_.reset();
}

void FullPlate::meet(const Raster& frame, const Repair& repair, const Scale& scale) {
  {
    const std::scoped_lock lock(mutex_);
    resolve(frame, repair.mean[0].pool());
  }
  if (repair.fresh) blend(frame, repair, scale, repair.fresh, 1, tilesOf(scale.full));
}

Colour FullPlate::read(const Rect& rect, const Repair& repair, const Scale& scale) const {
  const Colour stored =
      readThrough(pixels().raster(), repair.map.scaled(scale.factor), rect, repair.mean[0].pool());
  return relight(stored, repair.light, kCell * scale.factor, rect);
}

void FullPlate::learn(const Raster& frame, const Repair& repair, const Plane& matte,
                      const Scale& scale, double seconds) {
  Rect tiles = tilesOf(scale.full);
  float share = kShareEachRound;
  if (repair.youth > 0) {
    share = 1 / static_cast<float>(repair.youth);
  } else {
    // A few rows are let build up, so that the mask is not made for every frame.
    rowsDue_ = std::min<double>(rowsDue_ + tiles.bottom * seconds / kRoundSeconds, tiles.bottom);
    if (rowsDue_ < std::max(1, tiles.bottom / 8)) return;
    const int end = std::min(nextRow_ + static_cast<int>(rowsDue_), tiles.bottom);
    rowsDue_ -= end - nextRow_;
    tiles = {0, std::exchange(nextRow_, end % tiles.bottom), tiles.right, end};
  }
  blend(frame, repair, scale, teachable(repair, matte, kHairMargin), share, tiles);
}

void FullPlate::blend(const Raster& frame, const Repair& repair, const Scale& scale,
                      const Plane& mask, float strength, const Rect& tiles) {
  PlanePool& pool = mask.pool();
  const std::scoped_lock lock(mutex_);
  if (!own_) {
    own_ = std::make_unique<Still>(shared_->copy());
    shared_.reset();
  }
  const Affine back = repair.map.scaled(scale.factor).inverse();
  parallelFor(tiles.size().area(), [&](int i) {
    const Rect tile = Rect::of(kTile, {(tiles.left + i % tiles.width()) * kTile.width,
                                       (tiles.top + i / tiles.width()) * kTile.height});
    const Rect inFrame = followed(tile, back);
    if (!anyAbove(mask, inFrame.cells(scale.factor).within(mask.rect()), 0.01F)) return;
    const Plane share = enlarge(mask, scale.factor, inFrame);
    const Colour seen =
        unlight(readThrough(frame, back, tile, pool), repair.light, kCell * scale.factor, inFrame);
    Colour stored = readColour(own_->raster(), tile, Chroma::exact, pool);
    for (int c = 0; c < 3; ++c) replaceUnder(share, seen[c], stored[c], strength);
    writePixels(own_->canvas(), tile.within(frame.rect()), stored, {});
  });
}

Picture FullPlate::snapshot(PlanePool& pool) const {
  const std::scoped_lock lock(mutex_);
  return pixels().toPicture(pool);
}

}  // namespace platematte
