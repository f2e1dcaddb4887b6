// What kernels are written in. A file of kernels names itself in HWY_TARGET_INCLUDE and includes
// <hwy/foreach_target.h>, which compiles it once for each instruction set, and then this.
#if defined(PLATEMATTE_SIMD_VEC_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PLATEMATTE_SIMD_VEC_INL_H
#undef PLATEMATTE_SIMD_VEC_INL_H
#else
#define PLATEMATTE_SIMD_VEC_INL_H
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <numbers>

#include "support/parallel.h"
#include "support/plane.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR
#include "simd/plain-inl.h"
#else
#include "simd/vector-inl.h"
#endif

HWY_INLINE Vec load(const Plane& plane, Offset at) { return load(plane.data() + at); }
HWY_INLINE void store(Plane& plane, Offset at, Vec value) { store(plane.data() + at, value); }

HWY_INLINE Vec square(Vec a) { return a * a; }
HWY_INLINE Vec clamp(Vec a, Vec low, Vec high) { return min(max(a, low), high); }
HWY_INLINE Vec unit(Vec a) { return clamp(a, 0.0F, 1.0F); }
HWY_INLINE Vec mix(Vec from, Vec to, Vec share) { return from + share * (to - from); }
/// 0 at `from`, 1 at `to`, and flat beyond both.
HWY_INLINE Vec ramp(Vec a, float from, float to) { return unit((a - from) * (1 / (to - from))); }
HWY_INLINE Vec sigmoid(Vec odds) { return 1.0F / (exp(-odds) + 1.0F); }
/// Decaying state would end up subnormal, which is slow, and the FPU's mode is not ours to set.
HWY_INLINE Vec flushTiny(Vec a) { return select(abs(a) < 1e-6F, 0.0F, a); }
HWY_INLINE Vec columns(int x) { return laneNumbers() + static_cast<float>(x); }

struct Vec3 {
  Vec y, b, r;
};

HWY_INLINE Vec3 operator+(const Vec3& p, const Vec3& q) {
  return {p.y + q.y, p.b + q.b, p.r + q.r};
}
HWY_INLINE Vec3 operator-(const Vec3& p, const Vec3& q) {
  return {p.y - q.y, p.b - q.b, p.r - q.r};
}
HWY_INLINE Vec3 operator*(const Vec3& p, Vec k) { return {p.y * k, p.b * k, p.r * k}; }
HWY_INLINE Vec dot(const Vec3& p, const Vec3& q) { return p.y * q.y + p.b * q.b + p.r * q.r; }
HWY_INLINE Vec squaredNorm(const Vec3& p) { return dot(p, p); }
HWY_INLINE Vec3 mix(const Vec3& from, const Vec3& to, Vec share) {
  return from + (to - from) * share;
}
HWY_INLINE Vec3 select(Mask mask, const Vec3& yes, const Vec3& no) {
  return {select(mask, yes.y, no.y), select(mask, yes.b, no.b), select(mask, yes.r, no.r)};
}
HWY_INLINE Vec3 load(const Colour& colour, Offset at) {
  return {load(colour[0], at), load(colour[1], at), load(colour[2], at)};
}
HWY_INLINE void store(Colour& colour, Offset at, const Vec3& value) {
  store(colour[0], at, value.y);
  store(colour[1], at, value.b);
  store(colour[2], at, value.r);
}

/// A 3x3 matrix and, in the last column, an offset.
HWY_INLINE Vec3 transform(const std::array<std::array<float, 4>, 3>& m, const Vec3& p) {
  return {p.y * m[0][0] + p.b * m[0][1] + p.r * m[0][2] + m[0][3],
          p.y * m[1][0] + p.b * m[1][1] + p.r * m[1][2] + m[1][3],
          p.y * m[2][0] + p.b * m[2][1] + p.r * m[2][2] + m[2][3]};
}

/// A symmetric 3x3 matrix.
struct Sym3 {
  Vec yy, yb, yr, bb, br, rr;
};

HWY_INLINE Sym3 outer(const Vec3& p) {
  return {p.y * p.y, p.y * p.b, p.y * p.r, p.b * p.b, p.b * p.r, p.r * p.r};
}
/// With more variance in luma and in each chroma.
HWY_INLINE Sym3 withDiagonal(const Sym3& m, Vec luma, Vec chroma) {
  return {m.yy + luma, m.yb, m.yr, m.bb + chroma, m.br, m.rr + chroma};
}
HWY_INLINE Sym3 operator+(const Sym3& m, const Sym3& n) {
  return {m.yy + n.yy, m.yb + n.yb, m.yr + n.yr, m.bb + n.bb, m.br + n.br, m.rr + n.rr};
}
HWY_INLINE Sym3 operator*(const Sym3& m, Vec k) {
  return {m.yy * k, m.yb * k, m.yr * k, m.bb * k, m.br * k, m.rr * k};
}
HWY_INLINE Vec3 operator*(const Sym3& m, const Vec3& p) {
  return {m.yy * p.y + m.yb * p.b + m.yr * p.r, m.yb * p.y + m.bb * p.b + m.br * p.r,
          m.yr * p.y + m.br * p.b + m.rr * p.r};
}
HWY_INLINE Sym3 load(const Planes<6>& m, Offset at) {
  return {load(m[0], at), load(m[1], at), load(m[2], at),
          load(m[3], at), load(m[4], at), load(m[5], at)};
}
HWY_INLINE void store(Planes<6>& m, Offset at, const Sym3& value) {
  store(m[0], at, value.yy);
  store(m[1], at, value.yb);
  store(m[2], at, value.yr);
  store(m[3], at, value.bb);
  store(m[4], at, value.br);
  store(m[5], at, value.rr);
}

struct Inverse {
  Sym3 matrix;
  Vec determinant;  ///< Of the matrix that was inverted.
};

/// By LDLᵀ, as cofactors cancel badly in floats. No eigenvalue may be below `least`; pivots
/// that rounding took below it are raised, so the result is always positive definite.
/// `rough` is for matrices whose eigenvalues are within a factor of some hundreds.
template <bool rough = false>
HWY_INLINE Inverse invert(const Sym3& m, float least) {
  const auto inverse = [](Vec pivot) { return rough ? roughInverse(pivot) : 1.0F / pivot; };
  const Vec d0 = max(m.yy, least);
  const Vec i0 = inverse(d0);
  const Vec l10 = m.yb * i0;
  const Vec l20 = m.yr * i0;
  const Vec d1 = max(m.bb - l10 * m.yb, least);
  const Vec i1 = inverse(d1);
  const Vec rest = m.br - l20 * m.yb;
  const Vec l21 = rest * i1;
  const Vec d2 = max(m.rr - l20 * m.yr - l21 * rest, least);
  const Vec i2 = inverse(d2);
  const Vec u = l10 * l21 - l20;
  return {{i0 + l10 * l10 * i1 + u * u * i2, -l10 * i1 - u * l21 * i2, u * i2, i1 + l21 * l21 * i2,
           -l21 * i2, i2},
          d0 * d1 * d2};
}

/// Calls body(offset, x, y) for each vector of a rectangle, in planes as wide as `model`.
template <class Body>
HWY_FLATTEN void forEachPlace(const Rect& rect, const Plane& model, const Body& body) {
  const Offset stride = model.stride();
  const Rect bounds = rect;
  // A copy of its own cannot be changed by any store.
  const Body local = body;
  for (int y = bounds.top; y < bounds.bottom; ++y) {
    for (int x = bounds.left; x < bounds.right; x += kLanes) local(y * stride + x, x, y);
  }
}

/// The sum of term(offset) over a rectangle.
template <class Term>
HWY_FLATTEN float sumOver(const Rect& rect, const Plane& model, const Term& term) {
  Vec total = 0.0F;
  forEachPlace(rect, model, [&](Offset at, int /*x*/, int /*y*/) { total += term(at); });
  return sumOfLanes(total);
}

/// Calls body(offset) for each vector of a rectangle.
template <class Body>
HWY_FLATTEN void forEachVec(const Rect& rect, const Plane& model, const Body& body) {
  forEachPlace(rect, model, [body](Offset at, int /*x*/, int /*y*/) { body(at); });
}

/// The same for a whole plane, in parallel.
template <class Body>
HWY_INLINE void forEachVec(const Plane& model, const Body& body) {
  forEachBand(model.rect(), [&](const Rect& band) { forEachVec(band, model, body); });
}

/// Planes of half the size, with the means of terms(offset), an array of Vec, over each 2x2 block.
/// The model's width is a multiple of kGroup, and its height is even.
template <class Terms>
auto halvedTerms(const Plane& model, const Terms& terms) {
  constexpr std::size_t kCount = std::tuple_size_v<decltype(terms(Offset{}))>;
  auto result = makePlanes<kCount>(model.pool(), {model.width() / 2, model.height() / 2});
  const Offset stride = model.stride();
  const Offset width = model.width();
  const auto halve = [&result, terms, stride, width](Offset to, Offset x, Offset y) {
    std::array<std::array<Vec, kCount>, 4> corners;
#pragma GCC unroll 1
    for (Offset i = 0; i < 4; ++i) {
      // The last vector may have no pixels beside it.
      corners[i] =
          terms((2 * y + i / 2) * stride + std::min(2 * x + i % 2 * kLanes, width - kLanes));
    }
#pragma GCC unroll 16
    for (std::size_t i = 0; i < kCount; ++i) {
      store(result[i], to,
            sumsOfPairs(corners[0][i] + corners[2][i], corners[1][i] + corners[3][i]) * 0.25F);
    }
  };
  forEachBand(model.rect(),
              [&](const Rect& band) { forEachPlace(band.cells(2), result[0], halve); });
  return result;
}

/// Calls body(offset) for each place of the 3x3 window about `centre`.
template <class Body>
HWY_INLINE void forWindow(Offset centre, Offset stride, const Body& body) {
#pragma GCC unroll 3
  for (Offset row = -1; row <= 1; ++row) {
    body(centre + row * stride - 1);
    body(centre + row * stride);
    body(centre + row * stride + 1);
  }
}

/// Calls use(offset, sums) with the sums of terms(offset), an array of Vec, over each 3x3 window.
/// It goes down the columns, so that each row of three is added up once for three windows.
template <class Terms, class Use>
HWY_FLATTEN void forWindowSums(const Rect& rect, const Plane& model, const Terms& terms,
                               const Use& use) {
  const Offset stride = model.stride();
  const Rect bounds = rect;
  const auto added = [](auto a, const auto& b, const auto& c) {
#pragma GCC unroll 16
    for (std::size_t i = 0; i < a.size(); ++i) a[i] += b[i] + c[i];
    return a;
  };
  const auto row = [&](Offset at) { return added(terms(at - 1), terms(at), terms(at + 1)); };
  // A few rows at a time, or the prefetcher would lose track.
  constexpr int kRows = 16;
  for (int top = bounds.top; top < bounds.bottom; top += kRows) {
    const int rows = std::min(kRows, bounds.bottom - top);
    for (int x = bounds.left; x < bounds.right; x += kLanes) {
      Offset at = top * stride + x;
      auto above = row(at - stride);
      auto level = row(at);
      for (int y = 0; y < rows; ++y, at += stride) {
        const auto below = row(at + stride);
        use(at, added(above, level, below));
        above = level;
        level = below;
      }
    }
  }
}

HWY_INLINE Vec windowSum(const Plane& plane, Offset centre) {
  const auto row = [](const float* at) { return load(at - 1) + load(at) + load(at + 1); };
  const float* at = plane.data() + centre;
  return row(at - plane.stride()) + row(at) + row(at + plane.stride());
}

}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ARCH_ARM_A64 && HWY_TARGETS != HWY_STATIC_TARGET
#include "simd/targets.h"
#undef HWY_DYNAMIC_DISPATCH
#define HWY_DYNAMIC_DISPATCH(kernel) \
  (::platematte::plainKernels ? N_SCALAR::kernel : HWY_STATIC_DISPATCH(kernel))
#endif

#endif
