#include "finish/finish.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "finish/views.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// Draws the part of an object's box that falls in a piece, in a hue that goes with its id.
void drawBox(const Object& object, int thickness, const Rect& piece, Colour& colour) {
  const Rect box = Rect::of({object.width, object.height}, {object.x, object.y});
  const Rect inner = box.grown(-thickness);
  const auto hue = static_cast<float>(object.id % 13) * 2.4F;
  const std::array<float, 3> ink{170, 70 * std::cos(hue), 60 * std::sin(hue)};
  for (const Rect& side : {Rect{box.left, box.top, box.right, inner.top},
                           Rect{box.left, inner.bottom, box.right, box.bottom},
                           Rect{box.left, box.top, inner.left, box.bottom},
                           Rect{inner.right, box.top, box.right, box.bottom}}) {
    for (int c = 0; c < 3; ++c)
      colour[c].fill(side.within(piece).moved(-piece.left, -piece.top), ink[c]);
  }
}

void drawViewKernel(const FullFrame& frame, View view, std::span<const Object> objects) {
  PlanePool& pool = frame.pool;
  forEachPiece(frame.output.rect(), [&](const Rect& piece) {
    const Plane alpha = readAlpha(frame.output.view(), piece, pool);
    Colour colour;
    if (view == View::plate) {
      colour = frame.plate(piece);
    } else if (view == View::matte) {
      colour = planesLike<3>(alpha);
      forEachVec(alpha, [&](Offset at) {
        store(colour, at, {load(alpha, at) * 255.0F, 0.0F, 0.0F});
      });
    } else {
      colour = readColour(frame.input, piece, Chroma::exact, pool);
      const Vec3 green = transform(kFromRgb, {0.0F, 255.0F, 0.0F});
      forEachVec(alpha, [&](Offset at) {
        store(colour, at, mix(load(colour, at), green, load(alpha, at) * 0.4F));
      });
      for (const Object& object : objects) {
        if (!object.hidden) drawBox(object, 2 + frame.input.size.height / 540, piece, colour);
      }
    }
    writePixels(frame.output, piece.within(frame.output.rect()), colour, alpha.filled(1));
  });
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(drawViewKernel);
void drawView(const FullFrame& frame, View view, std::span<const Object> objects) {
  HWY_DYNAMIC_DISPATCH(drawViewKernel)(frame, view, objects);
}

}  // namespace platematte
#endif
