#pragma once

#include <optional>

namespace platematte::frei0r {

/// Tells playing from jumping, by the times that a host gives.
///
/// frei0r's times are seconds, but ffmpeg gives milliseconds, so its next frame looks like an
/// editor's jump of 40 seconds. Two things tell them apart: ffmpeg's steps are even, and an editor
/// sets the parameters again before every frame. In doubt it is a jump, which only costs time.
class Playhead {
 public:
  void noteParameterSet() { parameterSet_ = true; }

  /// The seconds since the last frame if this one follows on from it, and nothing after a jump.
  std::optional<double> moveTo(double time);

 private:
  std::optional<double> time_;
  double step_ = 0;  // in the host's unit
  bool parameterSet_ = false;
};

}  // namespace platematte::frei0r
