#include "agents/colours.h"

#include "image/filters.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "agents/colours.cpp"
#include <hwy/foreach_target.h>

#include "image/magnify-inl.h"
#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

#include "agents/colours-inl.h"
#include "plate/known-inl.h"

/// What data twice as far away counts for.
constexpr float kFalloff = 0.25F;
/// Levels that keep a gain sane in the dark.
constexpr float kDarkest = 8;

void meanNearbyKernel(std::span<Plane> sums) {
  for (Plane& plane : sums) plane = soften(plane);
  spread(sums, kFalloff);
  forEachVec(sums.back(), [&](Offset at) {
    const Vec share = 1.0F / load(sums.back(), at);
    for (Plane& plane : sums.first(sums.size() - 1)) store(plane, at, load(plane, at) * share);
  });
}

/// Sets what needs no neighbours, and returns the presence.
Plane readPixels(const PlateView& view, LocalColours& colours) {
  const Rect& box = colours.box;
  Plane presence = colours.coarse.blank();
  forEachPlace(presence.rect(), presence, [&](Offset at, int x, int y) {
    const Offset from = (box.top + y) * view.mean[0].stride() + box.left + x;
    store(colours.known, at, knownAt(view, from, box.left + x, box.top + y));
    store(colours.variance, at,
          max(load(view.variance[0], from), view.noise.luma) +
              max(load(view.variance[1], from), view.noise.chroma) * 4.0F + 3.0F);
    store(presence, at, sigmoid(load(colours.odds[0], at)));
    store(colours.coarse, at, sigmoid(load(colours.odds[1], at)));
  });
  return presence;
}

HWY_INLINE Vec3 plateOrFrame(const LocalColours& colours, Offset at) {
  return select(load(colours.known, at) > 0.5F, load(colours.plate, at), load(colours.frame, at));
}

void findBackdrop(const Plane& presence, LocalColours& colours) {
  const Plane covered = dilate(presence, 1);
  Planes<6> means = halvedTerms(presence, [&](Offset at) {
    const Vec3 plate = plateOrFrame(colours, at);
    const Vec3 miss = load(colours.frame, at) - plate;
    const Vec clear = square(square(1.0F - load(covered, at))) * load(colours.known, at);
    // Where nothing is clear, the plate is taken as it is.
    const Vec weight = clear + 1e-5F;
    return std::array<Vec, 6>{miss.y * clear,
                              miss.b * clear,
                              miss.r * clear,
                              (max(plate.y, 0.0F) + kDarkest) * weight,
                              metric(miss, miss) * clear,
                              weight};
  });
  meanNearbyKernel(means);
  forEachVec(means[0], [&](Offset at) {
    const Vec3 miss{load(means[0], at), load(means[1], at), load(means[2], at)};
    store(means[0], at, miss.y / load(means[3], at));
    store(means[4], at, max(load(means[4], at) - metric(miss, miss), 0.0F));
  });
  const auto shade = [&](Offset at, const Magnifier& in) {
    const Vec3 plate = plateOrFrame(colours, at);
    store(colours.backdrop, at,
          plate + Vec3{(max(plate.y, 0.0F) + kDarkest) * in.linear(means[0]), in.linear(means[1]),
                       in.linear(means[2])});
  };
  forEachMagnified(means[0], 2, {}, presence, presence.rect(), shade);
  colours.shading = std::move(means[0]);
  colours.unevenness = std::move(means[4]);
}

void findSubject(const Plane& presence, LocalColours& colours) {
  const Plane core = erode(colours.coarse, 1);
  Planes<8> means = halvedTerms(presence, [&](Offset at) {
    const Vec3 colour = load(colours.frame, at);
    const Vec3 miss = (colour - load(colours.backdrop, at)) * load(colours.known, at);
    // What is least like the backdrop is least mixed with it.
    const Vec contrast = (metric(miss, miss) + 100.0F) * 1e-3F;
    const Vec coarse = load(colours.coarse, at);
    store(colours.purity, at, square(square(coarse) * contrast));
    const Vec near =
        (coarse * square(coarse) + square(load(presence, at)) * 0.02F) * contrast + 1e-7F;
    const Vec solid = ramp(load(core, at), 0.85F, 1) + near * 1e-3F;
    return std::array<Vec, 8>{colour.y * near,  colour.b * near,  colour.r * near,  near,
                              colour.y * solid, colour.b * solid, colour.r * solid, solid};
  });
  colours.purity.extendMargins(1);
  meanNearbyKernel(std::span(means).first(4));
  meanNearbyKernel(std::span(means).last(4));
  for (int c = 0; c < 3; ++c) {
    colours.near[c] = std::move(means[c]);
    colours.solid[c] = std::move(means[4 + c]);
  }
}

void findColours(const PlateView& view, LocalColours& colours) {
  const Plane presence = readPixels(view, colours);
  findBackdrop(presence, colours);
  findSubject(presence, colours);
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(findColours);
LocalColours::LocalColours(const Observation& now, const Rect& part, Planes<2> logOdds)
    : box(part),
      odds(std::move(logOdds)),
      frame(cropOf(*now.frame, part)),
      plate(cropOf(now.plate->mean, part)),
      known(odds[0].blank()),
      variance(known.blank()),
      coarse(known.blank()),
      backdrop(planesLike<3>(known)),
      purity(known.blank()) {
  HWY_DYNAMIC_DISPATCH(findColours)(*now.plate, *this);
}

HWY_EXPORT(meanNearbyKernel);
void meanNearby(std::span<Plane> sums) { HWY_DYNAMIC_DISPATCH(meanNearbyKernel)(sums); }

}  // namespace platematte
#endif
