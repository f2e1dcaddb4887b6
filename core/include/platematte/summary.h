#pragma once

#include <cstdint>
#include <vector>

namespace platematte {

enum class StopReason {
  empty,           ///< Nothing in the frame differs from the plate, so there was nothing to solve.
  converged,       ///< The residual fell below the tolerance.
  iterationLimit,  ///< The iterations ran out first. Usual in real time, and no failure.
};

enum class PlateState {
  fits,
  mismatch,    ///< The plate does not show this scene, and the matte is transparent.
  relearning,  ///< A new plate is being learned from the stream.
};

struct PlateReport {
  PlateState state = PlateState::relearning;
  bool learned = false;   ///< The plate in use came from the stream, not from setPlate().
  bool rejected = false;  ///< Set on one frame: the given plate never fitted, and was given up.
  double fit = 0;         ///< The share of the plate's detail that is found in the frame.
  double shiftX = 0;      ///< How far the scene has moved against the plate, in pixels.
  double shiftY = 0;
  double gain = 1;  ///< The frame's brightness over the plate's.
};

/// A thing in the matte. Its id lasts while it moves, stops or is briefly out of sight.
struct Object {
  std::uint64_t id = 0;  ///< From 1.
  int x = 0;             ///< Its box, in pixels.
  int y = 0;
  int width = 0;
  int height = 0;
  double area = 0;  ///< As a share of the picture.
  double stillSeconds = 0;
  bool hidden = false;  ///< Not seen in this frame. The rest is as it was last seen.
  bool merged = false;  ///< It forms one shape with another, so its box is an estimate.
};

/// Wall-clock seconds. Stages of different frames overlap, so the sum exceeds the frame period.
struct StageTimes {
  double shrink = 0;
  double plate = 0;
  double evidence = 0;
  double consensus = 0;
  double edges = 0;
};

/// What became of one frame.
struct Summary {
  std::uint64_t tag = 0;  ///< As it was fed.
  int iterations = 0;
  double residual = 0;  ///< RMS disagreement between the agents, in alpha.
  StopReason stop = StopReason::empty;
  PlateReport plate;
  StageTimes stageTimes;
  std::vector<Object> objects;  ///< With Options::objects.

  // Shares of the picture, measured at the working size.
  double cover = 0;         ///< The consensus matte's mean, before any control changes it.
  double motion = 0;        ///< Where the frame plainly differs from the one before.
  double disagreement = 0;  ///< Where one agent is sure of subject, and another of backdrop.
};

}  // namespace platematte
