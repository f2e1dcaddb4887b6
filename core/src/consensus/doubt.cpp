#include "consensus/doubt.h"

#include "image/blobs.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "consensus/doubt.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// The longer side, in full-size pixels, up to which a shape is small, and from which it is not.
constexpr float kSmall = 110;
constexpr float kLarge = 180;
/// Shapes are outlined at this alpha, and their wisps reach this many working pixels further.
constexpr float kOutline = 0.15F;
constexpr int kWisps = 16;
/// Doubt is settled from the first of these to the second. They lie low, as a hole in a subject
/// does more harm than a rim round it.
constexpr float kClear = 0.25F;
constexpr float kSolid = 0.5F;

void settleKernel(const Problem& problem, int factor, Plane& matte) {
  const Rect bounds = problem.active.bounds();
  Plane smallness = matte.blank();
  smallness.fill(bounds, 1);
  std::vector<Blob> shapes = findBlobs(matte, kOutline, problem.bounds());
  const auto sideOf = [&](const Blob& shape) {
    return static_cast<float>(std::max(shape.box.width(), shape.box.height()) * factor);
  };
  std::erase_if(shapes, [&](const Blob& shape) { return sideOf(shape) <= kSmall; });
  std::ranges::sort(shapes, {}, sideOf);
  for (const Blob& shape : shapes)
    smallness.fill(shape.box.grown(kWisps).within(bounds), rampOf(sideOf(shape), kLarge, kSmall));

  const Plane& veiled = problem.veils.certainty;
  problem.active.forEach([&](const Rect& run) {
    forEachVec(run, matte, [&](Offset at) {
      const Vec alpha = load(matte, at);
      const Vec doubt = load(smallness, at) * (veiled ? 1.0F - load(veiled, at) : 1.0F);
      store(matte, at, mix(alpha, ramp(alpha, kClear, kSolid), doubt));
    });
  });
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(settleKernel);
void settleDoubt(const Problem& problem, int factor, Plane& matte) {
  HWY_DYNAMIC_DISPATCH(settleKernel)(problem, factor, matte);
}

}  // namespace platematte
#endif
