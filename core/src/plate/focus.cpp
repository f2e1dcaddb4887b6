// A small blur of variance v is a step of diffusion: I = P + (v / 2) ∇²P. So each cell's luma is
// regressed on the plate's and on its Laplacian, and the ratio of the two slopes gives v in any
// light.
#include "plate/focus.h"

#include <Eigen/Core>
#include <Eigen/LU>

#include "image/filters.h"
#include "plate/cells.h"
#include "support/statistics.h"

namespace platematte {
namespace {

constexpr float kMostDefocus = 32;
constexpr int kMostCells = 120;
constexpr std::size_t kLeastCells = 8;
/// A cell counts if the regression explains this share of it, and the plate varies by this many
/// squared levels. Grain that only the plate has would pass for blur.
constexpr float kLeastExplained = 0.85F;
constexpr float kLeastVariance = 16;

}  // namespace

Colour defocused(const Colour& picture, float defocus) {
  // Two box filters do most of it, and binomial ones the rest.
  const auto varianceOf = [](int radius) {
    return static_cast<float>(radius * (radius + 1)) / 1.5F;
  };
  int radius = 0;
  while (varianceOf(radius + 1) <= defocus) ++radius;
  const long passes = std::lround((defocus - varianceOf(radius)) / kDefocusStep);
  Colour result;
  for (int c = 0; c < 3; ++c) {
    result[c] = radius > 0 ? boxMean(boxMean(picture[c], radius), radius) : picture[c].copy();
    for (long pass = 0; pass < passes; ++pass) result[c] = soften(result[c]);
    result[c].extendMargins();
  }
  return result;
}

float measureDefocus(const Plane& frame, const Plane& plate, float present, const Rect& cells,
                     const Plane& subject) {
  using Row = Eigen::Map<const Eigen::Array<float, kCell, 1>>;
  std::vector<float> changes;
  const int count = cells.empty() ? 0 : cells.size().area();
  for (int i = 0; i < count; i += (count / kMostCells) | 1) {
    const Point cell{cells.left + i % cells.width(), cells.top + i / cells.width()};
    if (subject(cell.x, cell.y) > 0.5F) continue;
    Eigen::Array<float, kCell, kCell> p;
    Eigen::Array<float, kCell, kCell> l;
    Eigen::Array<float, kCell, kCell> f;
    for (int y = 0; y < kCell; ++y) {
      const Offset corner = (cell.y * kCell + y) * plate.stride() + Offset{cell.x} * kCell;
      const float* at = plate.data() + corner;
      p.col(y) = Row(at);
      l.col(y) = Row(at - 1) + Row(at + 1) + Row(at - plate.stride()) + Row(at + plate.stride()) -
                 4 * Row(at);
      f.col(y) = Row(frame.data() + corner);
    }
    for (auto* values : {&p, &l, &f}) *values -= values->mean();
    const float shared = (p * l).mean();
    const Eigen::Matrix2f normal{{p.square().mean(), shared}, {shared, l.square().mean() + 0.01F}};
    if (normal(0, 0) < kLeastVariance) continue;
    const Eigen::Vector2f pull((p * f).mean(), (l * f).mean());
    const Eigen::Vector2f slopes = normal.inverse() * pull;
    if (slopes[0] > 0 && slopes.dot(pull) > kLeastExplained * f.square().mean())
      changes.push_back(2 * slopes[1] / slopes[0]);
  }
  if (changes.size() < kLeastCells) return present;
  const float steps = std::trunc(quantile(changes, 0.5F) / kDefocusStep);
  return std::clamp(present + kDefocusStep * steps, 0.0F, kMostDefocus);
}

}  // namespace platematte
