#include "plate/full_plate.h"

#include "image/filters.h"
#include "image/resample.h"
#include "plate/cells.h"
#include "plate/residual.h"
#include "support/parallel.h"

namespace platematte {
namespace {

constexpr Size kTile{192, 48};

/// The rectangle moved to where `map` puts its middle.
Rect followed(const Rect& rect, const Affine& map) {
  const Position middle{(rect.left + rect.right) / 2.0, (rect.top + rect.bottom) / 2.0};
  const Position there = map(middle.x, middle.y);
  return rect.moved(static_cast<int>(std::lround(there.x - middle.x)),
                    static_cast<int>(std::lround(there.y - middle.y)));
}

Colour readThrough(const Raster& raster, const Placement& placement, int factor, const Rect& rect,
                   PlanePool& pool) {
  if (placement.identity()) return readColour(raster, rect, Chroma::smooth, pool);
  // Each block moves as a whole, and without a flow there is only one.
  const Size block = placement.flow.count() > 0 ? Size{kGroup, kGroup} : rect.size();
  std::vector<std::pair<Rect, Affine>> blocks;
  Rect source;
  for (int top = rect.top; top < rect.bottom; top += block.height) {
    for (int left = rect.left; left < rect.right; left += block.width) {
      const Rect part = Rect::of(block, {left, top}).within(rect);
      const Affine& map = blocks.emplace_back(part, placement.around(part, factor)).second;
      const double strain =
          std::max(std::abs(map.xx - 1) * part.width() + std::abs(map.xy) * part.height(),
                   std::abs(map.yx) * part.width() + std::abs(map.yy - 1) * part.height());
      source = source.joined(followed(part, map).grown(3 + static_cast<int>(strain / 2)));
    }
  }
  source = source.moved(
      std::max(1 - source.right, 0) + std::min(raster.size.width - 1 - source.left, 0),
      std::max(1 - source.bottom, 0) + std::min(raster.size.height - 1 - source.top, 0));
  Colour around = readColour(raster, source, Chroma::smooth, pool);
  for (Plane& plane : around) plane.extendMargins();
  Colour result = makePlanes<3>(pool, rect.size());
  for (const auto& [part, map] : blocks) {
    const Affine local =
        Affine::shift(-source.left, -source.top) * map * Affine::shift(rect.left, rect.top);
    for (int c = 0; c < 3; ++c)
      warp(around[c], local, part.moved(-rect.left, -rect.top), result[c]);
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

/// Calls body(tile) in parallel. The last tiles reach beyond the picture.
template <class Body>
void forEachTile(Size size, const Body& body) {
  const int across = divideUp(size.width, kTile.width);
  parallelFor(across * divideUp(size.height, kTile.height), [&](int i) {
    body(Rect::of(kTile, {i % across * kTile.width, i / across * kTile.height}));
  });
}

}  // namespace

Colour enlarged(const Colour& working, int factor, const Rect& rect) {
  return {enlarge(working[0], factor, rect), enlarge(working[1], factor, rect),
          enlarge(working[2], factor, rect)};
}

Still enlarged(const Colour& working, const Scale& scale) {
  Still still(scale.full);
  forEachTile(scale.full, [&](const Rect& tile) {
    writePixels(still.canvas(), tile.within(Rect::of(scale.full)),
                enlarged(working, scale.factor, tile), {});
  });
  return still;
}

void FullPlate::resolve(const Raster& frame, int factor, PlanePool& pool) {
  if (own_ || shared_) return;
  if (!source_) {
    own_ = std::make_shared<Still>(frame, pool);
    return;
  }
  source_->resolve(frame, factor, pool);
  if (correction_.light) {
    auto rebased = std::make_shared<Still>(frame.size);
    forEachTile(frame.size, [&](const Rect& tile) {
      writePixels(rebased->canvas(), tile.within(frame.rect()),
                  source_->corrected(tile, correction_, factor), {});
    });
    own_ = std::move(rebased);
  } else {
    shared_ = source_->shared_;
  }
  source_.reset();
  correction_ = {};
}

void FullPlate::meet(const Raster& frame, const Repair& repair, const Scale& scale) {
  const std::scoped_lock lock(mutex_);
  resolve(frame, scale.factor, repair.mean[0].pool());
  if (repair.fresh) patch(frame, repair, scale.factor);
}

Colour FullPlate::corrected(const Rect& rect, const Correction& correction, int factor) const {
  const Colour& residual = *correction.residual;
  const Colour stored =
      readThrough(pixels().raster(), correction.placement, factor, rect, residual[0].pool());
  Colour result = relight(stored, *correction.light, kCell * factor, rect);
  addEnlarged(residual, correction.residualGain, factor, rect, result);
  return result;
}

void FullPlate::patch(const Raster& frame, const Repair& repair, int factor) {
  const Plane& mask = repair.fresh;
  PlanePool& pool = mask.pool();
  if (!own_ || own_.use_count() > 1) {
    own_ = std::make_shared<Still>(pixels().copy());
    shared_.reset();
  }
  const Placement inverse = repair.correction.placement.inverse();
  forEachTile(frame.size, [&](const Rect& tile) {
    const Rect inFrame = followed(tile, inverse.around(tile, factor));
    if (!anyAbove(mask, inFrame.cells(factor).within(mask.rect()), 0.01F)) return;
    const Plane share = enlarge(mask, factor, inFrame);
    const Colour seen = unlight(readThrough(frame, inverse, factor, tile, pool),
                                *repair.correction.light, kCell * factor, inFrame);
    Colour stored = readColour(own_->raster(), tile, Chroma::exact, pool);
    for (int c = 0; c < 3; ++c) replaceUnder(share, seen[c], stored[c]);
    writePixels(own_->canvas(), tile.within(frame.rect()), stored, {});
  });
}

Picture FullPlate::snapshot(PlanePool& pool) const {
  // Converting takes several frames' time, so it is done outside the lock, and patch() copies.
  std::unique_lock lock(mutex_);
  std::shared_ptr<const Still> held = own_ ? own_ : shared_;
  lock.unlock();
  Picture picture = held->toPicture(pool);
  // Under the lock, so that these reads come before a patch() that finds the pixels unshared.
  lock.lock();
  held.reset();
  return picture;
}

}  // namespace platematte
