#pragma once

#include <memory>
#include <span>

#include "image/region.h"
#include "platematte/agent.h"

namespace platematte {

/// Only stops a divergent tuning or agent from overflowing.
inline constexpr float kWildestMatte = 1e3F;

/// The solver's constants. docs/method.md says what each does.
struct Tuning {
  float lambda1 = 30;
  float eta = 1;
  float epsilon = 25;
  float kappa = 30;
  float theta = 0.8F;
  float leastConfidence = 0.05F;
  float mattingSteps = 1;
  float mattingTolerance = 1e-6F;

  float lambda2 = 2;
  float gamma = 0.8F;

  float lambda3 = 0.45F;
  float betaX = 1;
  float betaY = 1;
  float betaT = 0.25F;
  float smoothingSteps = 3;
  float bm3dSigma = 0.3F;

  float rho = 0.5F;
  float iterations = 4;
  float tolerance = 0.004F;
  float warmStart = 1;

  // The paper's r0.
  float sigmaDelta = 10;
  float hs = 5;
  float hr = 5;
  float tauA = 0.01F;
  float tauTheta = 0.02F;
  float floodTolerance = 20;

  /// Whether the plate's layer is shaded and fades inside the subject, and the coupling in time
  /// fades where the picture has changed.
  bool adaptive = true;
};

/// One frame, as the agents see it. The planes are one size, which is a multiple of the tile's.
struct Scene {
  const Colour& frame;    ///< With extended margins.
  const Colour& plate;    ///< Likewise.
  const Plane& estimate;  ///< r0. Defined where active.
  const Plane& cohesion;  ///< The weight of the total variation. Defined where active.
  const Region& active;   ///< Where the matte is solved for.
  const Region& solid;    ///< Where it is 1 beyond doubt. It is 0 in neither.
  const Tuning& tuning;
  float noise = 0;  ///< The variance of luma.
};

/// What an agent keeps for one frame between iterations.
class Workings {
 public:
  virtual ~Workings() = default;
};

/// An agent's part in one frame of the window. Outside the active region, the input and the
/// output hold the matte.
struct Turn {
  const Scene& scene;
  const Plane& stillness;  ///< 1 where the picture is as in the frame before, 0 where it changed.
  const Plane& input;      ///< The matte plus this agent's tension.
  Plane& output;           ///< Comes holding the agent's last answer, as a start.
  Workings* workings;
};

/// Maps a matte to a better one. Agents keep no state of their own, because they work on several
/// frames at once, and side by side.
class SolverAgent {
 public:
  virtual ~SolverAgent() = default;

  /// Does what depends on the frame alone.
  [[nodiscard]] virtual std::unique_ptr<Workings> prepare(const Scene& /*scene*/) const {
    return nullptr;
  }

  /// Starts a new frame's workings from those of the frame before.
  virtual void carryOver(const Workings& /*previous*/, const Turn& /*turn*/) const {}

  /// Sets the outputs of consecutive frames, oldest first. `boundary` is the finished matte of
  /// the frame before them, or absent.
  virtual void apply(std::span<const Turn> window, const Plane& boundary) const = 0;
};

/// Dual-layer closed-form matting: argmin αᵀLα + λ1 (α − z)ᵀ D (α − z).
std::unique_ptr<SolverAgent> makeMattingAgent();

/// The background estimator: argmin ‖α − r0‖² + λ2 ‖α − z‖² + γ αᵀ(1 − α), within 0 and 1.
std::unique_ptr<SolverAgent> makeBackgroundAgent();

/// Total variation in space and time: argmin TV(α) + λ3 ‖α − z‖².
std::unique_ptr<SolverAgent> makeSmoothingAgent();

/// Block matching and 3-D filtering, of each frame by itself.
std::unique_ptr<SolverAgent> makeBm3dAgent();

/// A program's own.
std::unique_ptr<SolverAgent> makeGuestAgent(std::shared_ptr<Agent> guest);

}  // namespace platematte
