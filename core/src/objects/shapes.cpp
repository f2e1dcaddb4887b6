#include "objects/shapes.h"

namespace platematte {
namespace {

void sortByArea(std::vector<Blob>& blobs) {
  std::stable_sort(blobs.begin(), blobs.end(),
                   [](const Blob& a, const Blob& b) { return a.area > b.area; });
}

/// A belt of the wall's colour parts a person, but not by much of their height. Two things of like
/// size that stand side by side are two.
bool belongsTo(const Blob& piece, const Blob& whole) {
  const Rect& box = whole.box;
  const bool sideBySide = piece.box.right <= box.left || piece.box.left >= box.right;
  return sharedArea(box.grown(1 + longerSide(box) / 8), piece.box) > 0 &&
         (!sideBySide || 4 * piece.area < whole.area);
}

}  // namespace

std::vector<Blob> findShapes(const Plane& matte, const Rect& bounds, double leastArea) {
  if (bounds.empty()) return {};
  std::vector<Blob> pieces = findBlobs(matte, 0.5F, bounds);
  sortByArea(pieces);
  pieces.resize(std::min(pieces.size(), kMostShapes));

  std::vector<Blob> shapes;
  for (Blob& piece : pieces) {
    const auto whole = std::find_if(shapes.begin(), shapes.end(),
                                    [&](const Blob& larger) { return belongsTo(piece, larger); });
    if (whole == shapes.end()) {
      shapes.push_back(std::move(piece));
      continue;
    }
    whole->runs.insert(whole->runs.end(), piece.runs.begin(), piece.runs.end());
    whole->box = whole->box.joined(piece.box);
    whole->area += piece.area;
  }
  std::erase_if(shapes, [&](const Blob& shape) { return shape.area < leastArea; });
  sortByArea(shapes);
  return shapes;
}

}  // namespace platematte
