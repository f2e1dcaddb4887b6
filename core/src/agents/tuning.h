#pragma once

namespace platematte {

/// The solver's constants. docs/method.md says what each does. These values serve the untrained
/// agents; with the matting network, most are replaced by those that were fitted with it.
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
  float betaT = 1;
  float smoothingSteps = 3;
  float bm3dSigma = 0.3F;

  float lambda4 = 1;

  float rho = 0.5F;
  float iterations = 4;
  float tolerance = 0.004F;
  float warmStart = 1;
  /// The share of a small change of the proposals that a warm start expects the matte to follow.
  float changeFollowed = 0.5F;
  /// How firmly the full-size slopes are held to the expected ones, in squared levels.
  float stiffness = 100;

  // The paper's r0.
  float sigmaDelta = 10;
  float hs = 5;
  float hr = 5;
  float tauA = 0.01F;
  float tauTheta = 0.02F;
  float floodTolerance = 20;

  /// Our departures from the paper's solver: only tiles in doubt are solved, the plate's layer is
  /// shaded and fades inside the subject, and the total variation is cheap across new edges and
  /// where the picture has changed.
  bool adaptive = true;
  /// Whether the learned agent runs its second network, which finds true alpha. If not, it votes.
  bool mattingNetwork = true;
  bool askTwice = false;  ///< Each network is also asked upside down, and the answers averaged.
};

}  // namespace platematte
