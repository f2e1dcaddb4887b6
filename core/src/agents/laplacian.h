#pragma once

#include "image/region.h"

namespace platematte {

/// The dual-layer matting Laplacian: in each 3x3 window, one colour line must give the matte on
/// the frame, and zero on the plate. It is never built as a matrix. Windows are those centred in
/// the region that lie wholly in the picture, and the matte is fixed outside the region.
class Laplacian {
 public:
  /// `eta` is the plate's weight in each window. The frame and region must outlive this.
  /// Both pictures have extended margins.
  Laplacian(const Colour& frame, const Colour& plate, const Plane& eta, float epsilon,
            const Region& region);

  /// Moves `alpha` towards the minimum of αᵀLα + Σ weight (α − target)², by at most `steps` of
  /// preconditioned conjugate gradients, or until the scaled residual's RMS is `tolerance`.
  /// A single step is one of relaxation. `alpha` must be defined in the ring round the region too.
  void solve(const Plane& weight, const Plane& target, int steps, float tolerance,
             Plane& alpha) const;

  /// What the kernels share.
  struct Windows {
    const Colour& frame;
    const Region& region;
    Colour mean;        ///< μ
    Planes<6> inverse;  ///< T⁻¹, or zero where there is no window.
    Plane share;        ///< 1/c, or zero where there is no window.
    Plane count;        ///< How many windows each pixel is in.
  };

 private:
  Windows windows_;
};

}  // namespace platematte
