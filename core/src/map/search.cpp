#include "map/search.h"

#include "plate/cells.h"

namespace platematte {
namespace {

/// By row and column. Unknown cells are NaN.
using Thumbnail = Eigen::ArrayXXf;
constexpr float kUnknown = std::numeric_limits<float>::quiet_NaN();
constexpr int kCellsInTile = SceneMap::kTile / kCell;
/// The correlation below which a place is not worth a fit.
constexpr float kLeastLikeness = 0.2F;

/// Each cell less its neighbours, with strong and faint edges made alike. It is 0 where unknown.
Thumbnail detailOf(const Thumbnail& luma) {
  const Eigen::Index rows = luma.rows() - 2;
  const Eigen::Index columns = luma.cols() - 2;
  const auto at = [&](int down, int across) { return luma.block(down, across, rows, columns); };
  const Thumbnail fine = at(1, 1) - (at(0, 1) + at(2, 1) + at(1, 0) + at(1, 2)) / 4;
  return fine.isNaN().select(0, fine / (fine.abs() + 2));
}

Thumbnail thumbnailOf(const SceneMap& map, const Rect& cells) {
  Thumbnail luma = Thumbnail::Constant(cells.height(), cells.width(), kUnknown);
  for (const auto& [key, tile] : map.tiles()) {
    for (int i = 0; i < kCellsInTile * kCellsInTile; ++i) {
      const Point cell{i % kCellsInTile, i / kCellsInTile};
      Eigen::Array4f sum = Eigen::Array4f::Zero();
      for (int j = 0; j < kCell * kCell; ++j)
        sum += tile.colours[(cell.y * kCell + j / kCell) * SceneMap::kTile + cell.x * kCell +
                            j % kCell];
      if (sum[3] < kCell * kCell) continue;
      luma(key.first * kCellsInTile + cell.y - cells.top,
           key.second * kCellsInTile + cell.x - cells.left) = sum[0] / sum[3];
    }
  }
  return luma;
}

/// The frame in the map's projection, about its own middle.
Thumbnail thumbnailOf(const Plane& cells, const Pose& camera, double radius) {
  const Position middle = camera.angles(camera.middle());
  const Position pitch = camera.pitch();
  const double step = kCell / radius;
  const auto count = [&](double angle) {
    return 2 * static_cast<int>(std::min(angle, 1.5) / step / 2);
  };
  Thumbnail luma = Thumbnail::Constant(count(camera.picture.height * pitch.y),
                                       count(camera.picture.width * pitch.x), kUnknown);
  for (int y = 0; y < luma.rows(); ++y) {
    for (int x = 0; x < luma.cols(); ++x) {
      const Position place = camera.place({middle.x + (x + 0.5 - luma.cols() / 2.0) * step,
                                           middle.y + (y + 0.5 - luma.rows() / 2.0) * step});
      const Position cell{place.x / kCell - 0.5, place.y / kCell - 0.5};
      const Point low{static_cast<int>(std::floor(cell.x)), static_cast<int>(std::floor(cell.y))};
      if (!cells.rect().holds(low.x, low.y) || !cells.rect().holds(low.x + 1, low.y + 1)) continue;
      const auto across = [&](int row) {
        return std::lerp(cells(low.x, row), cells(low.x + 1, row), cell.x - low.x);
      };
      luma(y, x) = static_cast<float>(std::lerp(across(low.y), across(low.y + 1), cell.y - low.y));
    }
  }
  return luma;
}

}  // namespace

std::optional<Pose> searchMap(const SceneMap& map, const Pose& camera, const Plane& luma) {
  const Thumbnail seen = thumbnailOf(luma, camera, map.radius());
  if (std::min(seen.rows(), seen.cols()) < 6 || map.tiles().empty()) return std::nullopt;
  const Thumbnail sought = detailOf(seen);
  Rect cells;
  for (const auto& [key, tile] : map.tiles())
    cells = cells.joined(Rect::of({1, 1}, {key.second, key.first}).times(kCellsInTile));
  // Half of the frame may lie beyond the map.
  const Point half{static_cast<int>(seen.cols() / 2), static_cast<int>(seen.rows() / 2)};
  cells = {cells.left - half.x, cells.top - half.y, cells.right + half.x, cells.bottom + half.y};
  const Thumbnail known = detailOf(thumbnailOf(map, cells));

  float best = kLeastLikeness * sought.square().sum();
  std::optional<Position> middle;
  for (int x = 0; x + sought.cols() <= known.cols(); ++x) {
    for (int y = 0; y + sought.rows() <= known.rows(); ++y) {
      if (known(y + half.y - 1, x + half.x - 1) == 0) continue;
      const float score = (known.block(y, x, sought.rows(), sought.cols()) * sought).sum();
      if (score <= best) continue;
      best = score;
      middle = {(cells.left + x + half.x) * kCell / map.radius(),
                (cells.top + y + half.y) * kCell / map.radius()};
    }
  }
  return middle ? std::optional(camera.facing(*middle)) : std::nullopt;
}

}  // namespace platematte
