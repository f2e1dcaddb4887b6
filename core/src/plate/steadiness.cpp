#include "plate/steadiness.h"

namespace platematte {

void Steadiness::update(const Plane& luma, double seconds) {
  // Levels. Grain and compression move the mean of a cell by less.
  constexpr float kTolerance = 1.5F;
  if (cells_.size() != luma.size()) cells_ = Grid<Cell>(luma.size());
  const auto step = static_cast<float>(seconds);
  for (int y = 0; y < luma.height(); ++y) {
    for (int x = 0; x < luma.width(); ++x) {
      Cell& cell = cells_(x, y);
      if (std::abs(luma(x, y) - cell.luma) < kTolerance) {
        cell.steady += step;
      } else {
        cell.luma = luma(x, y);
        cell.steady = 0;
      }
      // At a low frame rate, one change must not pass for lasting unrest.
      cell.restless = steady(x, y) ? 0 : cell.restless + std::min(step, 0.9F * kSettled);
    }
  }
}

}  // namespace platematte
