// Reads small planes at a larger size, as and where a kernel needs them.
#if defined(PLATEMATTE_IMAGE_MAGNIFY_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PLATEMATTE_IMAGE_MAGNIFY_INL_H
#undef PLATEMATTE_IMAGE_MAGNIFY_INL_H
#else
#define PLATEMATTE_IMAGE_MAGNIFY_INL_H
#endif

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {

/// Where one vector of large pixels lies in small planes of one size.
struct Magnifier {
  struct Row {
    Offset above, below;
    float share;
  };

  HWY_INLINE Vec linear(const Plane& plane) const {
    const float* from = plane.data() + first;
#if HWY_TARGET == HWY_SCALAR
    const auto across = [&](Offset at) { return mix(left(from + at), right(from + at), share); };
    return mix(across(row.above), across(row.below), row.share);
#else
    const Vec level = mix(load(from + row.above), load(from + row.below), row.share);
    return mix(left(level), right(level), share);
#endif
  }
  HWY_INLINE Vec3 linear(const Colour& colour) const {
    return {linear(colour[0]), linear(colour[1]), linear(colour[2])};
  }

  Offset first;
  NearGather left, right;
  Vec share;
  Row row;
  Point place;  ///< Of the vector in the large plane.
};

/// Calls body(offset, magnifier) for each vector of `part` of the plane `large`, whose first pixel
/// is at `corner` of `small` made `factor` times as large. The edges of `small` repeat.
template <class Body>
HWY_FLATTEN void forEachMagnified(const Plane& small, int factor, Point corner, const Plane& large,
                                  const Rect& part, const Body& body) {
  const Offset stride = large.stride();
  const auto scale = static_cast<float>(factor);
  const Body local = body;
  // Down the columns, whose set-up is the dear part, but few rows at a time for the cache's sake.
  std::array<Magnifier::Row, 32> rows{};
  for (int top = part.top; top < part.bottom; top += std::ssize(rows)) {
    const int count = std::min<int>(rows.size(), part.bottom - top);
    for (int y = 0; y < count; ++y) {
      const float place = std::clamp((static_cast<float>(corner.y + top + y) + 0.5F) / scale - 0.5F,
                                     0.0F, static_cast<float>(small.height() - 1));
      const int whole = static_cast<int>(place);
      const float share = place - static_cast<float>(whole);
      const Offset above = whole * small.stride();
      const Offset below = share > 0 ? above + small.stride() : above;
      rows[y] = {above, below, share};
    }
    for (int x = part.left; x < part.right; x += kLanes) {
      const Vec place = clamp((columns(corner.x + x) + 0.5F) / scale - 0.5F, 0.0F,
                              static_cast<float>(small.width() - 1));
      const float first = firstLane(floor(place));
      const Vec left = floor(place) - first;
      const Vec share = place - floor(place);
      Magnifier magnifier{static_cast<Offset>(first),
                          NearGather(left),
                          NearGather(left + select(share > 0.0F, 1.0F, 0.0F)),
                          share,
                          {},
                          {}};
      for (int y = 0; y < count; ++y) {
        magnifier.row = rows[y];
        magnifier.place = {x, top + y};
        local((top + y) * stride + x, magnifier);
      }
    }
  }
}

}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
