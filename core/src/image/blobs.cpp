#include "image/blobs.h"

namespace platematte {
namespace {

/// The first column from `x` on whose pixel is on the wanted side of the level, or else `end`.
int nextPixel(const float* row, int x, int end, float level, bool above) {
  // Whole groups first, which the compiler counts in vectors.
  for (; x + kGroup <= end; x += kGroup) {
    int count = 0;
#pragma GCC unroll 1
    for (int i = 0; i < kGroup; ++i) count += row[x + i] > level ? 1 : 0;
    if (count != (above ? 0 : kGroup)) break;
  }
  while (x < end && (row[x] > level) != above) ++x;
  return x;
}

}  // namespace

std::vector<Blob> findBlobs(const Plane& plane, float level, const Rect& rect) {
  std::vector<Rect> runs;
  std::vector<std::size_t> parents;
  const auto rootOf = [&](std::size_t run) {
    while (parents[run] != run) run = parents[run] = parents[parents[run]];
    return run;
  };
  std::size_t rowStart = 0;
  for (int y = rect.top; y < rect.bottom; ++y) {
    std::size_t above = rowStart;
    rowStart = runs.size();
    const float* row = plane.row(y);
    for (int x = rect.left; (x = nextPixel(row, x, rect.right, level, true)) < rect.right;) {
      const int left = x;
      x = nextPixel(row, x, rect.right, level, false);
      const std::size_t run = runs.size();
      runs.push_back({left, y, x, y + 1});
      parents.push_back(run);
      while (above < rowStart && runs[above].right < left) ++above;
      for (std::size_t other = above; other < rowStart && runs[other].left <= x; ++other) {
        const std::size_t a = rootOf(other);
        const std::size_t b = rootOf(run);
        parents[std::max(a, b)] = std::min(a, b);
      }
    }
  }

  std::vector<Blob> blobs;
  std::vector<std::size_t> blobOfRoot(runs.size());
  for (std::size_t run = 0; run < runs.size(); ++run) {
    const std::size_t root = rootOf(run);
    if (root == run) {
      blobOfRoot[root] = blobs.size();
      blobs.emplace_back();
    }
    Blob& blob = blobs[blobOfRoot[root]];
    blob.runs.push_back(runs[run]);
    blob.box = blob.box.joined(runs[run]);
    blob.area += runs[run].width();
  }
  return blobs;
}

}  // namespace platematte
