// The one model of how far a pixel of the backdrop may be from the plate. Included by a file of
// kernels, inside its namespace for the instruction set.

/// Deviations that even a clean picture has against its plate, in levels.
constexpr float kLumaFloor = 1.9F;
constexpr float kChromaFloor = 1.5F;
/// The error of relighting, as a share of the brightness. It is a quarter of that in chroma.
constexpr float kLightError = 0.019F;

struct Variance {
  Vec luma;
  Vec chroma;
};

HWY_INLINE Variance varianceAt(const PlateView& view, Offset at) {
  const Vec light = square(load(view.mean[0], at) * kLightError);
  return {light + max(load(view.variance[0], at), 0.0F) + (view.noise.luma + squared(kLumaFloor)),
          light * (1.0F / 16) + max(load(view.variance[1], at), 0.0F) +
              (view.noise.chroma + squared(kChromaFloor))};
}
