// Included by a file of kernels, inside its namespace for the instruction set.

/// Alpha this near 0 is noise, and so is alpha this near 1, where a subject's texture adds to it.
inline constexpr float kNoiseInAlpha = 0.02F;
inline constexpr float kNoiseInSolid = 0.05F;

/// Makes such alpha exact. It is continuous, and the identity further from the two ends.
HWY_INLINE Vec snapped(Vec alpha) {
  return unit(
      max(min(alpha, (alpha - kNoiseInAlpha) * 2.0F), (alpha + kNoiseInSolid) * 2.0F - 1.0F));
}
