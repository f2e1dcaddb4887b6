#include "image/region.h"

namespace platematte {

Region::Region(const Grid<std::uint8_t>& tiles, int tileHeight) {
  int assigned = 0;
  for (int y = 0; y < tiles.height(); ++y) {
    for (int x = 0; x < tiles.width(); ++x) {
      if (tiles(x, y) == 0) continue;
      const int left = x;
      while (x < tiles.width() && tiles(x, y) != 0) ++x;
      if (pixels_ - assigned >= kPixelsPerTask) {
        taskStarts_.push_back(static_cast<int>(runs_.size()));
        assigned = pixels_;
      }
      runs_.push_back({left * kTile, y * tileHeight, x * kTile, (y + 1) * tileHeight});
      bounds_ = bounds_.joined(runs_.back());
      pixels_ += runs_.back().size().area();
    }
  }
  taskStarts_.push_back(static_cast<int>(runs_.size()));
}

Region Region::whole(Size size) {
  return Region(Grid<std::uint8_t>({size.width / kTile, size.height / kTile}, 1));
}

std::vector<Rect> Region::boxes(int margin, const Rect& within) const {
  std::vector<Rect> found;
  for (const Rect& run : runs_) {
    Rect box = run.grown(margin).cells(kTile).times(kTile).within(within);
    const auto touches = [&](const Rect& other) { return !other.within(box).empty(); };
    for (auto other = found.begin();
         (other = std::ranges::find_if(found, touches)) != found.end();) {
      box = box.joined(*other);
      found.erase(other);
    }
    found.push_back(box);
  }
  return found;
}

Plane Region::fencedLike(const Plane& model) const {
  Plane plane = model.blank();
  for (const Rect& run : runs_) {
    std::fill_n(&plane(run.left - 1, run.top - 1), run.width() + 2, 0.0F);
    std::fill_n(&plane(run.left - 1, run.bottom), run.width() + 2, 0.0F);
    for (int y = run.top; y < run.bottom; ++y) plane(run.left - 1, y) = plane(run.right, y) = 0;
  }
  return plane;
}

}  // namespace platematte
