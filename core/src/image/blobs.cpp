#include "image/blobs.h"

#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "image/blobs.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// A bit for each lane, from the lowest.
HWY_INLINE unsigned bitsOf(Mask mask) {
#if HWY_TARGET == HWY_SCALAR
  return mask ? 1 : 0;
#else
  std::array<std::uint8_t, 8> bytes{};
  hn::StoreMaskBits(Floats(), mask, bytes.data());
  return bytes[0] | unsigned{bytes[1]} << 8;
#endif
}

/// The runs of pixels above the level, row by row.
std::vector<Rect> runsAbove(const Plane& plane, float level, const Rect& rect) {
  std::vector<Rect> runs;
  for (int y = rect.top; y < rect.bottom; ++y) {
    unsigned inside = 0;
    for (int x = rect.left; x < rect.right; x += kLanes) {
      const unsigned lanes = (1U << std::min(kLanes, rect.right - x)) - 1;
      const unsigned above = bitsOf(load(plane.row(y) + x) > level);
      for (unsigned turns = (above ^ (above << 1 | inside)) & lanes; turns != 0;
           turns &= turns - 1) {
        const int column = x + std::countr_zero(turns);
        inside ^= 1;
        if (inside != 0) {
          runs.push_back({column, y, rect.right, y + 1});
        } else {
          runs.back().right = column;
        }
      }
    }
  }
  return runs;
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(runsAbove);
std::vector<Blob> findBlobs(const Plane& plane, float level, const Rect& rect) {
  const std::vector<Rect> runs = HWY_DYNAMIC_DISPATCH(runsAbove)(plane, level, rect);
  std::vector<std::size_t> parents(runs.size());
  const auto rootOf = [&](std::size_t run) {
    while (parents[run] != run) run = parents[run] = parents[parents[run]];
    return run;
  };
  for (std::size_t run = 0, above = 0; run < runs.size(); ++run) {
    const Rect& own = runs[run];
    parents[run] = run;
    while (runs[above].bottom < own.top ||
           (runs[above].bottom == own.top && runs[above].right < own.left))
      ++above;
    for (std::size_t other = above; runs[other].bottom == own.top && runs[other].left <= own.right;
         ++other) {
      const std::size_t a = rootOf(other);
      const std::size_t b = rootOf(run);
      parents[std::max(a, b)] = std::min(a, b);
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
#endif
