#include "playhead.h"

#include <cmath>
#include <utility>

namespace platematte::frei0r {
namespace {

/// In seconds. An editor deals frames out to its threads, so one instance may skip a few.
constexpr double kLongestStep = 0.25;
constexpr double kShortestStep = 0.002;
/// The share by which a step may differ from the last. Phones vary their rate a little.
constexpr double kUnevenness = 0.25;

}  // namespace

std::optional<double> Playhead::moveTo(double time) {
  const double step = time - std::exchange(time_, time).value_or(time);
  const bool even = std::abs(step - std::exchange(step_, step)) < kUnevenness * step;
  const bool milliseconds = !std::exchange(parameterSet_, false) && even && step > kLongestStep;
  const double seconds = milliseconds ? step / 1000 : step;
  if (seconds >= kShortestStep && seconds <= kLongestStep) return seconds;
  return std::nullopt;
}

}  // namespace platematte::frei0r
