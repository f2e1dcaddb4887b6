#include "map/scene_map.h"

#include <utility>

#include "map/sampler.h"
#include "support/parallel.h"
#include "support/statistics.h"

namespace platematte {
namespace {

using Eigen::Array3f;
using Eigen::Array4f;

constexpr int kTile = SceneMap::kTile;
constexpr int kQuad = kGroup * kGroup;
static_assert(kTile == 2 * kGroup);
/// The weight that a sample may lack: little for what is learned, and more for what is read.
constexpr float kLearningSlack = 0.02F;
constexpr float kReadingSlack = 0.5F;
/// A block of the frame that spans more of the map than this looks at a pole.
constexpr int kLongestSpan = 8 * kTile;
/// The sightings after which a place is no longer their plain mean.
constexpr float kSettled = 8;
/// Levels by which a sighting may differ from the map, beyond its variance, and still count well.
constexpr float kUsualError = 12;

/// Where the four quarters of a square of kTile pixels lie in another picture.
using Mesh = std::array<Quad, 4>;

template <class Mapping>
Mesh meshOf(Point corner, const Mapping& mapping) {
  std::array<Position, 9> at;
  for (int i = 0; i < 9; ++i) {
    const Point pixel{corner.x + i % 3 * kGroup, corner.y + i / 3 * kGroup};
    const Position place = mapping(Position{pixel.x + 0.5, pixel.y + 0.5});
    at[i] = {place.x - 0.5, place.y - 0.5};
  }
  const auto quad = [&](int i) { return Quad{at[i], at[i + 1], at[i + 3], at[i + 4]}; };
  return {quad(0), quad(1), quad(3), quad(4)};
}

Point cornerOf(int quarter) { return {quarter % 2 * kGroup, quarter / 2 * kGroup}; }

/// The pixels that cubic taps can reach.
Rect reachOf(const Quad& quad) {
  const auto whole = [](double value) {
    return std::abs(value) < 1e8 ? static_cast<int>(std::floor(value)) : -100'000'000;
  };
  Rect all;
  for (const auto& [x, y] : quad) all = all.joined(Rect::of({1, 1}, {whole(x), whole(y)}));
  return all.grown(3);
}

Rect reachOf(const Mesh& mesh) {
  return reachOf(mesh[0])
      .joined(reachOf(mesh[1]))
      .joined(reachOf(mesh[2]))
      .joined(reachOf(mesh[3]));
}

/// Copies a rectangle of one of the tiles' arrays, with zeros where there is no tile.
template <class Value, class Array>
Grid<Value> gather(const SceneMap::Tiles& tiles, Array SceneMap::Tile::*array, const Rect& rect) {
  Grid<Value> grid(rect.size(), Value::Zero());
  const Rect touched = rect.cells(kTile);
  for (int row = touched.top; row < touched.bottom; ++row) {
    for (int column = touched.left; column < touched.right; ++column) {
      const auto tile = tiles.find({row, column});
      if (tile == tiles.end()) continue;
      const Rect own = Rect::of({kTile, kTile}, {column * kTile, row * kTile});
      const Rect part = own.within(rect);
      for (int y = part.top; y < part.bottom; ++y) {
        std::copy_n(&(tile->second.*array)[(y - own.top) * kTile + part.left - own.left],
                    part.width(), &grid(part.left - rect.left, y - rect.top));
      }
    }
  }
  return grid;
}

void readBlock(const SceneMap& map, const Pose& pose, Point corner, MapView& view) {
  const Mesh mesh = meshOf(corner, [&](Position place) {
    const Position angles = pose.angles(place);
    return Position{angles.x * map.radius(), angles.y * map.radius()};
  });
  const Rect source = reachOf(mesh);
  if (std::max(source.width(), source.height()) > kLongestSpan) {
    const Rect block = Rect::of({kTile, kTile}, corner).within(view.known.rect());
    view.known.fill(block, 0);
    for (Plane& plane : view.variance) plane.fill(block, 0);
    return;
  }
  const auto colours = gather<Array4f>(map.tiles(), &SceneMap::Tile::colours, source);
  const auto statistics = gather<Array3f>(map.tiles(), &SceneMap::Tile::statistics, source);
  Samples samples;
  samples.stride = view.known.stride();
  for (int quarter = 0; quarter < 4; ++quarter) {
    const Point at{corner.x + cornerOf(quarter).x, corner.y + cornerOf(quarter).y};
    if (!view.known.rect().holds(at.x, at.y)) continue;
    samples.planes = {&view.colour[0](at.x, at.y), &view.colour[1](at.x, at.y),
                      &view.colour[2](at.x, at.y), &view.known(at.x, at.y)};
    sampleQuad({colours[0].data(), source}, mesh[quarter], kReadingSlack, samples);
    for (int y = 0; y < kGroup; ++y) {
      float* luma = &view.variance[0](at.x, at.y + y);
      float* chroma = &view.variance[1](at.x, at.y + y);
      for (int x = 0; x < kGroup; ++x) {
        const Array3f& nearest = statistics[samples.nearest[y * kGroup + x]];
        luma[x] = nearest[0];
        chroma[x] = nearest[1];
      }
    }
  }
}

/// The tiles that a frame can touch.
Rect footprintOf(const Pose& pose, double radius) {
  Rect all;
  constexpr int kPoints = 8;
  for (int row = 0; row <= kPoints; ++row) {
    for (int column = 0; column <= kPoints; ++column) {
      const Position angles = pose.angles(
          {1.0 * pose.picture.width * column / kPoints, 1.0 * pose.picture.height * row / kPoints});
      all = all.joined(Rect::of({1, 1}, {static_cast<int>(std::floor(angles.x * radius)),
                                         static_cast<int>(std::floor(angles.y * radius))}));
    }
  }
  return all.cells(kTile);
}

/// A part of a picture, with the edges repeated, and with no weight where it is not clear.
Grid<Array4f> packed(const Colour& picture, const Plane& clear, const Rect& rect, Size size) {
  Grid<Array4f> grid(rect.size(), Array4f::Zero());
  for (int y = 0; y < rect.height(); ++y) {
    const Offset row = std::clamp(rect.top + y, 0, size.height - 1) * clear.stride();
    for (int x = 0; x < rect.width(); ++x) {
      const Offset at = row + std::clamp(rect.left + x, 0, size.width - 1);
      if (clear.data()[at] > 0.5F)
        grid(x, y) = {picture[0].data()[at], picture[1].data()[at], picture[2].data()[at], 1};
    }
  }
  return grid;
}

bool isKnown(const SceneMap::Tile& tile, int quarter) {
  const Point corner = cornerOf(quarter);
  for (int i = 0; i < kQuad; ++i) {
    if (tile.colours[(corner.y + i / kGroup) * kTile + corner.x + i % kGroup][3] == 0) return false;
  }
  return true;
}

}  // namespace

MapView SceneMap::read(const Pose& pose, const Plane& model) const {
  MapView view{planesLike<3>(model), planesLike<2>(model), model.blank()};
  const Rect blocks = model.rect().cells(kTile);
  parallelFor(blocks.height(), [&](int row) {
    for (int column = 0; column < blocks.width(); ++column)
      readBlock(*this, pose, {column * kTile, row * kTile}, view);
  });
  for (Plane& plane : view.variance) plane.extendMargins();
  return view;
}

SceneMap::Tile& SceneMap::tileAt(std::pair<int, int> key) {
  const auto [entry, added] = tiles_.try_emplace(key);
  Tile& tile = entry->second;
  if (added) {
    tile.colours.fill(Array4f::Zero());
    tile.statistics.fill(Array3f::Zero());
  }
  tile.seen = clock_;
  return tile;
}

/// Calls change(colour, statistics, sighting, pixel of the picture) for what is clear in it.
template <class Change>
void SceneMap::update(const Pose& pose, const Colour& picture, const Plane& clear, bool onlyNew,
                      const Change& change) {
  ++clock_;
  const Rect frame = Rect::of(pose.picture);
  const Rect footprint = footprintOf(pose, radius_);
  if (std::int64_t{footprint.width()} * footprint.height() * kTile * kTile > mostPixels_) return;
  std::vector<std::pair<Tile*, Mesh>> work;
  for (int row = footprint.top; row < footprint.bottom; ++row) {
    for (int column = footprint.left; column < footprint.right; ++column) {
      const auto known = tiles_.find({row, column});
      if (known != tiles_.end()) known->second.seen = clock_;
      if (onlyNew && known != tiles_.end() && known->second.whole) continue;
      const Mesh mesh = meshOf({column * kTile, row * kTile}, [&](Position pixel) {
        return pose.place({pixel.x / radius_, pixel.y / radius_});
      });
      const Rect source = reachOf(mesh);
      if (!source.within(frame).empty() && std::max(source.width(), source.height()) < kLongestSpan)
        work.emplace_back(&tileAt({row, column}), mesh);
    }
  }
  parallelFor(static_cast<int>(work.size()), [&](int i) {
    Tile& tile = *work[i].first;
    std::array<std::array<float, kQuad>, 4> seen;
    Samples samples;
    samples.planes = {seen[0].data(), seen[1].data(), seen[2].data(), seen[3].data()};
    samples.stride = kGroup;
    tile.whole = true;
    for (int quarter = 0; quarter < 4; ++quarter) {
      const Quad& quad = work[i].second[quarter];
      const Rect source = reachOf(quad);
      const bool known = isKnown(tile, quarter);
      tile.whole = tile.whole && known;
      if ((onlyNew && known) || source.within(frame).empty()) continue;
      sampleQuad({packed(picture, clear, source, pose.picture)[0].data(), source}, quad,
                 kLearningSlack, samples);
      const Point corner = cornerOf(quarter);
      for (int j = 0; j < kQuad; ++j) {
        const int at = (corner.y + j / kGroup) * kTile + corner.x + j % kGroup;
        if (seen[3][j] == 0 || (onlyNew && tile.colours[at][3] > 0)) continue;
        const Point pixel{source.left + samples.nearest[j] % source.width(),
                          source.top + samples.nearest[j] / source.width()};
        if (!frame.holds(pixel.x, pixel.y)) continue;
        change(tile.colours[at], tile.statistics[at],
               Array4f(seen[0][j], seen[1][j], seen[2][j], 1), pixel);
      }
    }
  });
  forget();
}

void SceneMap::write(const Pose& pose, const MapView& view) {
  update(pose, view.colour, view.known, false,
         [&](Array4f& colour, Array3f& statistics, const Array4f& sighting, Point pixel) {
           colour = sighting;
           statistics = {view.variance[0](pixel.x, pixel.y), view.variance[1](pixel.x, pixel.y),
                         kSettled};
         });
}

void SceneMap::learn(const Pose& pose, const Colour& picture, const Plane& clear, float rate) {
  update(pose, picture, clear, rate == 0,
         [&](Array4f& colour, Array3f& statistics, const Array4f& sighting, Point /*pixel*/) {
           if (colour[3] == 0) {
             colour = sighting;
             statistics = {0, 0, 1};
             return;
           }
           // A part of the subject that the matte has missed must not get in, as the camera moves
           // on before its ghost could heal.
           const Array4f squares = (sighting - colour).square();
           const float trust =
               inlierWeight(squares.sum(), 4 * (squared(kUsualError) + statistics[0]));
           const float share = trust * std::max(rate, 1 / (statistics[2] + 1));
           colour += (sighting - colour) * share;
           statistics[0] += (squares[0] - statistics[0]) * share;
           statistics[1] += ((squares[1] + squares[2]) / 2 - statistics[1]) * share;
           statistics[2] = std::min(statistics[2] + trust, kSettled);
         });
}

void SceneMap::set(Point pixel, const Array4f& colour) {
  const Point tile{divideDown(pixel.x, kTile), divideDown(pixel.y, kTile)};
  const std::size_t before = tiles_.size();
  Tile& own = tileAt({tile.y, tile.x});
  // What was given is never the cause of forgetting.
  mostPixels_ += static_cast<std::int64_t>(tiles_.size() - before) * kTile * kTile;
  const int at = (pixel.y - tile.y * kTile) * kTile + pixel.x - tile.x * kTile;
  own.colours[at] = colour;
  own.statistics[at] = {0, 0, kSettled};
}

void SceneMap::forget() {
  const std::int64_t excess = std::ssize(tiles_) - mostPixels_ / kTile / kTile;
  if (excess <= 0) return;
  std::vector<std::pair<std::int64_t, std::pair<int, int>>> ages;
  for (const auto& [key, tile] : tiles_) ages.emplace_back(tile.seen, key);
  std::ranges::nth_element(ages, ages.begin() + excess);
  for (const auto& [seen, key] : std::span(ages).first(excess)) tiles_.erase(key);
}

}  // namespace platematte
