#include "refine/history.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "refine/history.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// Samples count in these steps, from the middle of their range.
constexpr float kMiddle = 32768;
constexpr float stepsOf(int plane) { return plane == 0 ? 16384 : 64; }

void pack(const Plane& from, Point corner, int side, int plane, std::uint16_t* to) {
  for (int y = 0; y < side; ++y, to += side) {
    for (int x = 0; x < side; x += kLanes) {
      const Vec steps =
          load(from.row(corner.y + y) + corner.x + std::min(x, side - kLanes)) * stepsOf(plane);
      storeSamples<std::uint16_t>(reinterpret_cast<std::uint8_t*>(to + std::min(x, side - kLanes)),
                                  clamp(steps + kMiddle, 0.0F, 65535.0F));
    }
  }
}

/// It overruns to the right, so tiles must be unpacked from the left.
void unpack(const std::uint16_t* from, int side, int plane, const Rect& part, Plane& to) {
  for (int y = part.top; y < part.bottom; ++y, from += side) {
    for (int x = 0; x < part.width(); x += kLanes) {
      const Vec steps =
          loadSamples<std::uint16_t, 1>(reinterpret_cast<const std::uint8_t*>(from + x));
      store(to.row(y) + part.left + x, (steps - kMiddle) * (1 / stepsOf(plane)));
    }
  }
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(pack);
void History::keep(Point place, const std::array<const Plane*, Layers::kPlanes>& planes,
                   Point from) {
  Tile& tile = tiles_(place.x, place.y);
  tile.samples.resize(Layers::kPlanes * side_ * side_ + kGroup);
  tile.known = true;
  for (int i = 0; i < Layers::kPlanes; ++i)
    HWY_DYNAMIC_DISPATCH(pack)(*planes[i], from, side_, i, &tile.samples[i * side_ * side_]);
}

HWY_EXPORT(unpack);
Layers History::recall(const Rect& rect, PlanePool& pool) const {
  Layers layers;
  std::vector<Rect> unknown;
  const Rect places = rect.cells(side_);
  for (int y = places.top; y < places.bottom; ++y) {
    for (int x = places.left; x < places.right; ++x) {
      const Rect whole = Rect::of({1, 1}, {x, y}).times(side_);
      const Rect shared = whole.within(rect);
      const Rect part = shared.moved(-rect.left, -rect.top);
      if (!tiles_.rect().holds(x, y) || !tiles_(x, y).known) {
        unknown.push_back(part);
        continue;
      }
      if (!layers.known)
        layers = {makePlanes<Layers::kPlanes>(pool, rect.size()), Plane(pool, rect.size())};
      const std::uint16_t* first =
          &tiles_(x, y).samples[(shared.top - whole.top) * side_ + shared.left - whole.left];
      for (int i = 0; i < Layers::kPlanes; ++i)
        HWY_DYNAMIC_DISPATCH(unpack)(first + i * side_ * side_, side_, i, part, layers.planes[i]);
    }
  }
  if (!layers.known) return layers;
  layers.known.fill(1);
  for (const Rect& part : unknown) {
    layers.known.fill(part, 0);
    for (Plane& plane : layers.planes) plane.fill(part, 0);
  }
  return layers;
}

void History::clear() {
  for (int i = 0; i < tiles_.count(); ++i) {
    if (!tiles_[i].known) tiles_[i] = {};
    tiles_[i].known = false;
  }
}

}  // namespace platematte
#endif
