// Lucas-Kanade at half the working size. Each patch gives normal equations A u = b for the flow u
// at its place. They are blurred before they are solved, so an edge that fixes only one direction
// borrows the other from its neighbours, and the flow runs on smoothly behind the subject.
#include "plate/flow.h"

#include <Eigen/Core>

#include "plate/cells.h"
#include "plate/grid_blur.h"
#include "plate/patches.h"
#include "support/statistics.h"

namespace platematte {
namespace {

constexpr double kScale = 0.5;
/// Blocks over which the equations are shared.
constexpr float kReach = 0.5F;
/// The pull towards no flow, against about 10 for a patch of clear texture.
constexpr float kStiffness = 0.03F;
/// Working pixels. More is no parallax.
constexpr double kMostFlow = 8;

/// The entries xx, xy and yy of A, and then b.
using Equations = Eigen::Array<float, 5, 1>;

Grid<Equations> equationsOf(const Pyramid& frame, const Pyramid& plate, const Plane& subject,
                            const Placement& placement) {
  constexpr Size kBlock = Placement::kBlock;
  const Size half{frame.picture.width / 2, frame.picture.height / 2};
  Grid<Equations> grid(
      {divideUp(frame.picture.width, kBlock.width), divideUp(frame.picture.height, kBlock.height)},
      Equations::Zero());
  for (const Patch& patch :
       comparePatches(frame.levels[1], place(plate.levels[1], placement, kScale), {},
                      placement.map.scaled(kScale).covered(half, half))) {
    const Position centre{patch.centre.x / kScale, patch.centre.y / kScale};
    const Point pixel{static_cast<int>(centre.x), static_cast<int>(centre.y)};
    // The patch is four cells wide.
    const float clear = 1 - std::max(subject(pixel.x / kCell - 1, pixel.y / kCell),
                                     subject(pixel.x / kCell + 1, pixel.y / kCell));
    const float weight = clear * rampOf(patch.correlation, 0.6F, 0.9F) /
                         (patch.misfit + 0.1F * (patch.xx + patch.yy) + 0.5F);
    const Position by = placement.flowAt(centre);
    const auto x = static_cast<float>(by.x * kScale);
    const auto y = static_cast<float>(by.y * kScale);
    grid(pixel.x / kBlock.width, pixel.y / kBlock.height) +=
        weight * Equations(patch.xx, patch.xy, patch.yy, patch.pullX + patch.xx * x + patch.xy * y,
                           patch.pullY + patch.xy * x + patch.yy * y);
  }
  blur(grid, kReach);
  return grid;
}

Position solve(const Equations& sums) {
  const double xx = sums[0] + kStiffness;
  const double xy = sums[1];
  const double yy = sums[2] + kStiffness;
  const double scale = 1 / (kScale * (xx * yy - xy * xy));
  return {std::clamp((yy * sums[3] - xy * sums[4]) * scale, -kMostFlow, kMostFlow),
          std::clamp((xx * sums[4] - xy * sums[3]) * scale, -kMostFlow, kMostFlow)};
}

}  // namespace

Grid<Position> followFlow(const Pyramid& frame, const Pyramid& plate, const Plane& subject,
                          Placement start, double least) {
  // One step keeps up with a flow that is known; a new one takes a few.
  const int steps = start.flow.count() > 0 ? 1 : 3;
  for (int step = 0; step < steps; ++step) {
    const Grid<Equations> equations = equationsOf(frame, plate, subject, start);
    start.flow = Grid<Position>(equations.size());
    double most = 0;
    for (int i = 0; i < equations.count(); ++i) {
      const Position by = start.flow[i] = solve(equations[i]);
      most = std::max({most, std::abs(by.x), std::abs(by.y)});
    }
    if (most < least) return {};
  }
  return start.flow;
}

}  // namespace platematte
