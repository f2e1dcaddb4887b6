// Included by a file of kernels, inside its namespace for the instruction set.

/// 1 where the plate shows the empty scene, and 0 beyond its border and where it holds a subject.
HWY_INLINE Vec knownAt(const PlateView& view, Offset at, int x, int y) {
  const Rect& covered = view.covered;
  if (y < covered.top || y >= covered.bottom) return 0.0F;
  Vec beyond = max(static_cast<float>(covered.left) - columns(x),
                   columns(x) - static_cast<float>(covered.right - 1));
  if (view.spared) beyond = max(beyond, load(view.spared, at) - 0.5F);
  return select(beyond > 0.0F, 0.0F, 1.0F);
}
