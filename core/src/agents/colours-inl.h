// Included by a file of kernels, inside its namespace for the instruction set.

/// Chroma counts double: it is less noisy than luma, and less changed by light.
HWY_INLINE Vec3 weighted(const Vec3& colour) {
  return {colour.y, colour.b * 2.0F, colour.r * 2.0F};
}
HWY_INLINE Vec metric(const Vec3& p, const Vec3& q) { return dot(weighted(p), q); }

/// Squared levels between subject and backdrop, below which a pixel's colour says nothing.
inline constexpr float kLeastContrast = 30;
/// Likewise for its fine detail.
inline constexpr float kLeastSlopeContrast = 200;

/// One vector of pixels, as mixes of the backdrop with three guesses at the subject's colour.
struct Mixture {
  enum Guess : std::uint8_t { adjacent, near, solid };

  HWY_INLINE Mixture(const LocalColours& colours, Offset at, const Magnifier& in)
      : backdrop(load(colours.backdrop, at)),
        known(load(colours.known, at)),
        coarse(load(colours.coarse, at)),
        miss((load(colours.frame, at) - backdrop) * known) {
    const Vec3 nearby = in.linear(colours.near);
    Vec total = 9e-4F;
    Vec3 sum = nearby * total;
    forWindow(at, colours.purity.stride(), [&](Offset other) {
      total += load(colours.purity, other);
      sum = sum + load(colours.frame, other) * load(colours.purity, other);
    });
    lines = {sum * (1.0F / total) - backdrop, nearby - backdrop,
             in.linear(colours.solid) - backdrop};
  }

  /// The alpha that best explains the pixels, if the subject lies at the end of `line`.
  [[nodiscard]] HWY_INLINE Vec projection(const Vec3& line) const {
    return clamp((metric(miss, line) + coarse * kLeastContrast) *
                     roughInverse(metric(line, line) * known + kLeastContrast),
                 -0.5F, 1.5F);
  }

  Vec3 backdrop;
  Vec known;
  Vec coarse;
  Vec3 miss;                  ///< The frame less the backdrop.
  std::array<Vec3, 3> lines;  ///< The subject less the backdrop, for each Guess.
};

/// Calls body(offset, mixture, magnifier of the half-size planes) for a part of the box.
template <class Body>
HWY_INLINE void forEachMixture(const LocalColours& colours, const Rect& part, const Body& body) {
  forEachMagnified(colours.shading, 2, {}, colours.coarse, part,
                   [&](Offset at, const Magnifier& in) { body(at, Mixture(colours, at, in), in); });
}
