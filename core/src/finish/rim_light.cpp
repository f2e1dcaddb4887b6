// A backdrop's light reaches round a subject's outline. This takes the old backdrop's off the rim,
// and puts the new one's on.
#include "finish/finish.h"
#include "image/filters.h"
#include "image/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "finish/rim_light.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// Light is smooth, so it is worked out for blocks of this many pixels a side.
constexpr int kBlock = 4;
/// How far light reaches in from the outline, as a share of the picture's shorter side. Each is the
/// deviation of a Gaussian.
constexpr double kSpillReach = 0.02;
constexpr double kWrapReach = 0.012;
/// The share of the backdrop's light that the very outline gets at light-wrap=1.
constexpr float kFullWrap = 0.75F;
/// The alpha from which no light comes through. A doubt deep inside the subject is no outline.
constexpr float kSolid = 0.8F;
/// Levels of luma. A rim that differs from the inside by this much is of another material.
constexpr float kOtherMaterial = 50;

/// For each block of an area: a colour times its weight, and then that weight.
using Weighted = Planes<4>;

HWY_INLINE Vec3 meanAt(const Weighted& sums, Offset at) {
  const Vec3 sum{load(sums[0], at), load(sums[1], at), load(sums[2], at)};
  return sum * (1.0F / max(load(sums[3], at), 1e-12F));
}

/// 1 at a straight outline, where half of the surroundings are backdrop, and 0 deep inside.
HWY_INLINE Vec exposureAt(const Weighted& light, Offset at) {
  return unit(2.0F * load(light[3], at));
}

/// The pieces that the subject's light is worked out in.
class Rim {
 public:
  Rim(const FullFrame& frame, const Rect& subject)
      : frame_(frame),
        area_(subject.within(frame.output.rect()).cells(kPieceSide).times(kPieceSide)) {}

  /// `colours`, weighted by the subject's alpha or else by what that leaves.
  [[nodiscard]] Weighted gather(const Behind& colours, bool ofSubject) const {
    Weighted sums = makePlanes<4>(frame_.pool, area_.cells(kBlock).size());
    forEachPiece(area_, [&](const Rect& piece) {
      Plane weight = readAlpha(frame_.output.view(), piece, frame_.pool);
      const Rect blocks = piece.moved(-area_.left, -area_.top).cells(kBlock);
      const float total = sumOver(weight.rect(), weight, [&](Offset at) {
        const Vec solid = ramp(load(weight, at), 0, kSolid);
        const Vec share = ofSubject ? solid : 1.0F - solid;
        store(weight, at, share);
        return share;
      });
      if (total < 1e-3F) {
        for (Plane& plane : sums) plane.fill(blocks, 0);
        return;
      }
      Colour colour = colours(piece);
      forEachVec(weight,
                 [&](Offset at) { store(colour, at, load(colour, at) * load(weight, at)); });
      for (int i = 0; i < 4; ++i) {
        const Plane means = poolMean(i < 3 ? colour[i] : weight, kBlock);
        for (int y = 0; y < means.height(); ++y)
          std::copy_n(means.row(y), means.width(), &sums[i](blocks.left, blocks.top + y));
      }
    });
    return sums;
  }

  /// The backdrop's colours, as they reach each block.
  [[nodiscard]] Weighted lightOf(const Behind& backdrop, double reach) const {
    Weighted light = gather(backdrop, false);
    const Size size = frame_.output.size;
    const double blocks = reach * std::min(size.width, size.height) / kBlock;
    const int radius = std::clamp(static_cast<int>(blocks), 1, kMostBoxRadius);
    parallelFor(4, [&](int i) {
      for (int pass = 0; pass < 3; ++pass) light[i] = boxMean(light[i], radius);
    });
    return light;
  }

  [[nodiscard]] Weighted enlarged(const Weighted& sums, const Rect& piece) const {
    const Rect part = piece.moved(-area_.left, -area_.top);
    return {enlarge(sums[0], kBlock, part), enlarge(sums[1], kBlock, part),
            enlarge(sums[2], kBlock, part), enlarge(sums[3], kBlock, part)};
  }

  /// Calls change(piece, near, alpha, colour) for each piece in which the light meets the subject,
  /// and writes the colour back. `near` is the light at full size.
  template <class Change>
  void recolour(const Weighted& light, const Change& change) const {
    forEachPiece(area_, [&](const Rect& piece) {
      const Plane alpha = readAlpha(frame_.output.view(), piece, frame_.pool);
      const Weighted near = enlarged(light, piece);
      const auto lit = [&](Offset at) { return load(alpha, at) * exposureAt(near, at); };
      if (sumOver(alpha.rect(), alpha, lit) < 0.01F) return;
      Colour colour = readColour(frame_.output.view(), piece, Chroma::exact, frame_.pool);
      change(piece, near, alpha, colour);
      writePixels(frame_.output, piece.within(frame_.output.rect()), colour, alpha);
    });
  }

 private:
  const FullFrame& frame_;
  Rect area_;
};

/// The subject's colours where the backdrop's light does not reach, carried out to the outline.
Weighted colourInside(const FullFrame& frame, const Rim& rim, const Weighted& light) {
  Weighted inside = rim.gather(
      [&](const Rect& piece) {
        return readColour(frame.output.view(), piece, Chroma::exact, frame.pool);
      },
      true);
  forEachVec(inside[0], [&](Offset at) {
    const Vec sheltered = square(square(square(1.0F - exposureAt(light, at))));
    for (Plane& plane : inside) store(plane, at, load(plane, at) * sheltered);
  });
  spread(inside, 0.3F);
  return inside;
}

/// Spill is what the rim has more of the backdrop's hue than the inside has. So a shirt of the
/// wall's colour keeps it, and a grey wall changes nothing. The luma is kept.
void despillKernel(const FullFrame& frame, const Rect& subject, const Colour& plate, float amount) {
  const Rim rim(frame, subject);
  const Weighted light = rim.lightOf(enlargedBy(plate, frame.scale.factor), kSpillReach);
  const Weighted sheltered = colourInside(frame, rim, light);
  rim.recolour(
      light, [&](const Rect& piece, const Weighted& near, const Plane& alpha, Colour& colour) {
        const Weighted within = rim.enlarged(sheltered, piece);
        forEachVec(alpha, [&](Offset at) {
          const Vec3 backdrop = meanAt(near, at);
          const Vec saturation = sqrt(square(backdrop.b) + square(backdrop.r) + 1e-6F);
          const Vec3 hue = Vec3{0.0F, backdrop.b, backdrop.r} * (1.0F / saturation);
          const Vec3 own = load(colour, at);
          const Vec3 inside = meanAt(within, at);
          // Shade takes chroma down with the luma.
          const Vec expected = dot(inside, hue) * unit(own.y / max(inside.y, 1.0F));
          // A white collar must not be given the colour of the coat beside it.
          const Vec alike = ramp(abs(own.y - inside.y), kOtherMaterial, kOtherMaterial / 2);
          const Vec excess = dot(own, hue) - max(expected, expected * alike);
          const Vec spill = clamp(excess, 0.0F, saturation * exposureAt(near, at));
          store(colour, at, own - hue * select(load(alpha, at) > 0.0F, spill * amount, 0.0F));
        });
      });
}

/// The light is screened on: it brightens what is dark, and leaves white as it is.
void wrapLightKernel(const FullFrame& frame, const Rect& subject, const Behind& behind,
                     float amount) {
  const Rim rim(frame, subject);
  const auto screen = [&](const Rect&, const Weighted& near, const Plane& alpha, Colour& colour) {
    forEachVec(alpha, [&](Offset at) {
      const Vec3 own = load(colour, at);
      const Vec share = exposureAt(near, at) * unit(1.0F - own.y * (1 / 255.0F));
      store(colour, at, own + meanAt(near, at) * (share * (amount * kFullWrap)));
    });
  };
  rim.recolour(rim.lightOf(behind, kWrapReach), screen);
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(despillKernel);
void despill(const FullFrame& frame, const Rect& subject, const PlateView& plate, double amount) {
  if (amount > 0 && plate.usable && !subject.empty())
    HWY_DYNAMIC_DISPATCH(despillKernel)(frame, subject, plate.mean, static_cast<float>(amount));
}

HWY_EXPORT(wrapLightKernel);
void wrapLight(const FullFrame& frame, const Rect& subject, const Behind& behind, double amount) {
  if (amount > 0 && behind && !subject.empty())
    HWY_DYNAMIC_DISPATCH(wrapLightKernel)(frame, subject, behind, static_cast<float>(amount));
}

}  // namespace platematte
#endif
