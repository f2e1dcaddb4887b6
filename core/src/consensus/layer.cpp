#include "consensus/layer.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "consensus/layer.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// A squared change of colour that is not yet motion.
constexpr float kSlightChange = 60;

void startLayerKernel(Layer& layer, const Layer* previous) {
  const Scene& scene = layer.scene;
  const float changeScale = 1 / (6.0F * scene.noise + kSlightChange);
  const bool warm = layer.startsFrom(previous);
  scene.active.forEach([&](const Rect& run) {
    forEachVec(run, layer.matte, [&](Offset at) {
      Vec still = 0.0F;
      if (previous != nullptr) {
        // Against the plate, so that a change of exposure is not motion.
        const Vec3 change = (load(scene.frame, at) - load(scene.plate, at)) -
                            (load(previous->scene.frame, at) - load(previous->scene.plate, at));
        still = 1.0F / (square(squaredNorm(change) * changeScale) + 1.0F);
      }
      store(layer.stillness, at, scene.tuning.adaptive ? still : 1.0F);
      const Vec cold = unit(load(scene.estimate, at));
      // Beside a change the evidence changes too, and the old tensions are a worse start than none.
      if (warm) still *= ramp(abs(cold - unit(load(previous->scene.estimate, at))), 0.3F, 0.1F);
      const auto start = [&](const Plane& last) {
        return flushTiny(mix(cold, load(last, at), still));
      };
      const Vec matte = warm ? start(previous->matte) : cold;
      store(layer.matte, at, matte);
      for (std::size_t i = 0; i < layer.seats.size(); ++i) {
        store(layer.seats[i].input, at, warm ? start(previous->seats[i].input) : cold);
        store(layer.seats[i].output, at, matte);
      }
    });
  });
}

void reconcileKernel(Layer& layer) {
  const float rho = layer.scene.tuning.rho;
  const double total = layer.scene.active.sum([&](const Rect& run) {
    return sumOver(run, layer.matte, [&](Offset at) {
      Vec squares = 0.0F;
      Vec asked = 0.0F;
      Vec answered = 0.0F;
      for (const Layer::Seat& seat : layer.seats) {
        asked += load(seat.input, at) * seat.weight;
        answered += load(seat.output, at) * seat.weight;
      }
      for (Layer::Seat& seat : layer.seats) {
        const Vec answer = load(seat.output, at);
        squares += square(answer - asked) * seat.weight;
        // The formula, multiplied out.
        const Vec next = load(seat.input, at) + (answered * 2.0F - asked - answer) * (2 * rho);
        store(seat.input, at, clamp(next, -kWildestMatte, kWildestMatte));
      }
      store(layer.matte, at, unit(mix(asked, answered, 2 * rho)));
      return squares;
    });
  });
  layer.residual = std::sqrt(total / layer.scene.active.pixels());
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(startLayerKernel);
void startLayer(Layer& layer, const Layer* previous) {
  const Plane& model = layer.scene.estimate;
  layer.stillness = model.filled(0);
  layer.matte = model.filled(0);
  for (const Rect& run : layer.scene.solid.runs()) layer.matte.fill(run, 1);
  for (Layer::Seat& seat : layer.seats) {
    seat.input = layer.matte.copy();
    seat.output = layer.matte.copy();
  }
  HWY_DYNAMIC_DISPATCH(startLayerKernel)(layer, previous);
}

HWY_EXPORT(reconcileKernel);
void reconcile(Layer& layer) { HWY_DYNAMIC_DISPATCH(reconcileKernel)(layer); }

}  // namespace platematte
#endif
