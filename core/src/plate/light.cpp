#include "plate/light.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "plate/light.cpp"
#include <hwy/foreach_target.h>

#include "image/magnify-inl.h"
#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// Gives each pixel change(colour, field).
template <class Change>
Colour underField(const Colour& picture, const Light& light, int cell, const Rect& rect,
                  const Change& change) {
  Colour result = planesLike<3>(picture[0]);
  forEachBand(picture[0].rect(), [&](const Rect& band) {
    forEachMagnified(light.field[0], cell, rect.corner(), picture[0], band,
                     [&, change](Offset at, const Magnifier& in) {
                       store(result, at, change(load(picture, at), in.linear(light.field)));
                     });
  });
  return result;
}

Colour relightKernel(const Colour& plate, const Light& light, int cell, const Rect& rect) {
  return underField(
      plate, light, cell, rect,
      [camera = light.camera, bend = light.bend / 255](const Vec3& colour, const Vec3& field) {
        Vec3 seen = transform(camera, colour);
        seen.y += bend * colour.y * colour.y;
        const Vec3 lit =
            Vec3{seen.y, seen.b + seen.y * field.b, seen.r + seen.y * field.r} * field.y;
        // The sensor clips each primary by itself.
        const Vec red = clamp(lit.y + lit.r * kToRgb[0][2], 0.0F, 255.0F);
        const Vec green = clamp(lit.y + lit.b * kToRgb[1][1] + lit.r * kToRgb[1][2], 0.0F, 255.0F);
        const Vec blue = clamp(lit.y + lit.b * kToRgb[2][1], 0.0F, 255.0F);
        const Vec luma = red * kFromRgb[0][0] + green * kFromRgb[0][1] + blue * kFromRgb[0][2];
        return Vec3{luma, (blue - luma) * (1 / kToRgb[2][1]), (red - luma) * (1 / kToRgb[0][2])};
      });
}

Colour unlightKernel(const Colour& frame, const Light& light, int cell, const Rect& rect) {
  return underField(frame, light, cell, rect,
                    [inverse = light.inverseCamera, bend = light.bend / 255](const Vec3& colour,
                                                                             const Vec3& field) {
                      const Vec3 even = colour * (1.0F / field.y);
                      const Vec3 seen{even.y, even.b - even.y * field.b, even.r - even.y * field.r};
                      Vec3 plate = transform(inverse, seen);
                      for (int round = 0; round < 2; ++round) {
                        plate = transform(
                            inverse,
                            {seen.y - bend * square(clamp(plate.y, 0.0F, 255.0F)), seen.b, seen.r});
                      }
                      return Vec3{clamp(plate.y, -64.0F, 700.0F), clamp(plate.b, -250.0F, 250.0F),
                                  clamp(plate.r, -250.0F, 250.0F)};
                    });
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

Plane unshadowing(const Light& light) {
  Plane gain = light.broadGain.blank();
  for (int y = 0; y < gain.height(); ++y) {
    for (int x = 0; x < gain.width(); ++x)
      gain(x, y) = light.broadGain(x, y) / light.field[0](x, y);
  }
  return gain;
}

HWY_EXPORT(relightKernel);
Colour relight(const Colour& plate, const Light& light, int cell, const Rect& rect) {
  return HWY_DYNAMIC_DISPATCH(relightKernel)(plate, light, cell, rect);
}

HWY_EXPORT(unlightKernel);
Colour unlight(const Colour& frame, const Light& light, int cell, const Rect& rect) {
  return HWY_DYNAMIC_DISPATCH(unlightKernel)(frame, light, cell, rect);
}

}  // namespace platematte
#endif
