#pragma once

#include <vector>

#include "agents/solver_agent.h"
#include "platematte/summary.h"

namespace platematte {

/// One frame's state in the solver. Outside the active region its mattes are 1 where solid and 0
/// elsewhere. They are absent if that region is empty.
struct Layer {
  /// One for each agent.
  struct Seat {
    float weight = 0;  ///< They sum to 1.
    Plane input;
    Plane output;
    std::unique_ptr<Workings> workings;
  };

  explicit Layer(const Scene& frame) : scene(frame) {}

  [[nodiscard]] Turn turn(std::size_t agent) {
    Seat& seat = seats[agent];
    return {scene, stillness, seat.input, seat.output, seat.workings.get()};
  }

  [[nodiscard]] bool startsFrom(const Layer* previous) const {
    return previous != nullptr && previous->matte && scene.tuning.warmStart > 0;
  }

  Scene scene;
  std::vector<Seat> seats;
  Plane stillness;
  Plane matte;  ///< Within 0 and 1.
  int iterations = 0;
  double residual = 0;
  StopReason stop = StopReason::empty;
};

/// Sets the stillness, and starts the matte and tensions from `previous` where the picture has
/// not changed, and from the estimate elsewhere. `previous` may be null.
void startLayer(Layer& layer, const Layer* previous);

/// v ← (1 − ρ) v + ρ (2G − Id)(2F − Id) v, once every agent has answered. Sets the matte, and
/// the residual: the RMS distance of the answers from the matte that they were asked about.
void reconcile(Layer& layer);

}  // namespace platematte
