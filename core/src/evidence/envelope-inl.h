// Included by a file of kernels, inside its namespace for the instruction set.

/// Pixels by which the camera or the scene may tremble.
inline constexpr float kTremble = 0.7F;

struct Envelope {
  Vec3 low, high;
};

/// What a pixel of the plate may look like if the camera or the scene trembles.
HWY_INLINE Envelope envelopeAt(const PlateView& view, Offset at) {
  const Vec3 centre = load(view.mean, at);
  Vec3 low = centre;
  Vec3 high = centre;
  forWindow(at, view.mean[0].stride(), [&](Offset other) {
    const Vec3 p = load(view.mean, other);
    low = {min(low.y, p.y), min(low.b, p.b), min(low.r, p.r)};
    high = {max(high.y, p.y), max(high.b, p.b), max(high.r, p.r)};
  });
  high = mix(centre, high, kTremble);
  // What was burnt out may be any brighter.
  if (view.clipped) high.y = mix(high.y, 255.0F, load(view.clipped, at));
  return {mix(centre, low, kTremble), high};
}

HWY_INLINE Vec squaredMiss(Vec value, Vec low, Vec high) {
  return square(value - clamp(value, low, high));
}

HWY_INLINE Vec chromaMiss(const Vec3& colour, const Envelope& envelope, Vec gain) {
  return squaredMiss(colour.b, envelope.low.b * gain, envelope.high.b * gain) +
         squaredMiss(colour.r, envelope.low.r * gain, envelope.high.r * gain);
}
