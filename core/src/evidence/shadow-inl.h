// The one model of a shadow: it scales the plate's colour by a gain, and tints it a little.
// Included by a file of kernels, inside its namespace for the instruction set.

/// The least share of the light that a shadow leaves.
inline constexpr float kDeepestShadow = 0.3F;

/// The gain that darkens the plate's luma to the frame's. The offset keeps it sane in the dark.
HWY_INLINE Vec shadowGain(Vec frame, Vec plate) {
  return min((frame + 4.0F) * roughInverse(max(plate, 0.0F) + 4.0F), 1.0F);
}

/// The gain of the chroma, for a shadow whose luma has `gain`. The light that is left in it has
/// bounced off the same walls, so that its chroma may even grow as it darkens.
HWY_INLINE Vec shadowChromaGain(const Vec3& frame, const Vec3& plate, Vec gain) {
  constexpr float kMostGrowth = 2.25F;
  const Vec seen = (frame.b * plate.b + frame.r * plate.r) *
                   roughInverse(square(plate.b) + square(plate.r) + 1.0F);
  return max(min(seen, mix(gain, 1.0F, kMostGrowth)), gain);
}

HWY_INLINE Vec3 shaded(const Vec3& plate, Vec gain, Vec chromaGain) {
  return {plate.y * gain, plate.b * chromaGain, plate.r * chromaGain};
}

/// The variance of a shadow's chroma. Bounced light tints it any way, and makes it more saturated.
HWY_INLINE Vec shadowTint(const Vec3& plate, Vec gain) {
  return square(1.0F - gain) *
         (square(plate.y * 0.12F) + (square(plate.b) + square(plate.r)) * squared(0.2F));
}

/// The squared height of the step to a neighbour, if it is new. A subject's outline is a step in
/// the frame and also in its ratio to the plate. The plate's own edges, shadowed or not, are only
/// the first, and where they are hidden only the second.
HWY_INLINE Vec newEdge(const Colour& frame, const Colour& plate, Offset at, Offset other) {
  const Vec3 here = load(frame, at);
  const Vec3 step = load(frame, other) - here;
  const Vec3 behind = load(plate, at);
  const Vec3 plateStep = load(plate, other) - behind;
  const Vec gain = shadowGain(here.y + step.y * 0.5F, behind.y + plateStep.y * 0.5F);
  const auto height = [&](const Vec3& d) { return d.y * d.y + (d.b * d.b + d.r * d.r) * 4.0F; };
  return min(height(step), height(step - plateStep * gain));
}

/// What newEdge() is multiplied by so that an edge of `height` levels, above the grain, gives 1.
inline float newEdgeScale(float height, const Noise& noise) {
  return 1 / (squared(height) + 8 * (2 * noise.luma + 1));
}
