// Included by a file of kernels, inside its namespace for the instruction set.

/// The squared height of the step to a neighbour, if it is new. A subject's outline is a step in
/// the frame and also in its ratio to the plate. The plate's own edges, shadowed or not, are only
/// the first, and where they are hidden only the second.
HWY_INLINE Vec newEdge(const Colour& frame, const Colour& plate, Offset at, Offset other) {
  const Vec3 here = load(frame, at);
  const Vec3 step = load(frame, other) - here;
  const Vec3 behind = load(plate, at);
  const Vec3 plateStep = load(plate, other) - behind;
  const Vec gain =
      min((here.y * 2.0F + step.y + 8.0F) / (behind.y * 2.0F + plateStep.y + 8.0F), 1.0F);
  const auto height = [&](const Vec3& d) { return d.y * d.y + (d.b * d.b + d.r * d.r) * 4.0F; };
  return min(height(step), height(step - plateStep * gain));
}

/// What newEdge() is multiplied by so that an edge of `height` levels, above the grain, gives 1.
inline float newEdgeScale(float height, const Noise& noise) {
  return 1 / (squared(height) + 8 * (2 * noise.luma + 1));
}
