#pragma once

#include <functional>
#include <memory>

#include "image/raster.h"
#include "motion/motion.h"
#include "platematte/options.h"
#include "refine/priors.h"
#include "support/scale.h"

namespace platematte {

/// A frame on its way out, at full size.
struct FullFrame {
  const Raster& input;
  const Canvas& output;
  const Scale& scale;
  PlanePool& pool;
  /// Reads a part of the plate as it would look in this frame. Its width is a multiple of kGroup.
  std::function<Colour(const Rect&)> plate;
  Noise noise;           ///< At the working size.
  const Motion* motion;  ///< Likewise. Null if there is no subject.
};

/// Brings the consensus to full size, and writes the cut-out.
class Refiner {
 public:
  virtual ~Refiner() = default;

  /// Does what can be done at the working size, for frames in any order and several at once.
  /// The matte is present. Clear pixels within `surround` working pixels of it are given the
  /// subject's colour.
  [[nodiscard]] virtual Priors survey(const CoarseMatte& coarse, int surround) const = 0;

  /// Takes frames in order. Priors with empty bounds mean that there is no subject. Returns the
  /// part of the frame outside which all is clear.
  virtual Rect refine(const FullFrame& frame, const Priors& priors, Backdrop backdrop) = 0;

  /// The next frame does not follow on from the last.
  virtual void forget() {}
};

/// How hard unmixing works.
struct UnmixingEffort {
  int rounds = 1;          ///< Each after the first takes its priors from the last.
  int laplacianSteps = 0;  ///< In each round. With none, neighbours are only averaged.
  int tile = 28;           ///< Small tiles follow an outline more closely.
  int halo = 2;            ///< Even. With it, a tile's side is a multiple of 16.
};

/// A guided filter. It reads no plate, and finds neither hair nor the subject's own colour.
std::unique_ptr<Refiner> makeGuidedFilterRefiner(Size frame, int window);

/// Solves I = αF + (1 − α)B near the outline. With a window of more than one frame, it carries
/// its answers along the motion, and the longer the window, the longer it remembers them.
std::unique_ptr<Refiner> makeUnmixingRefiner(Size frame, int window, const UnmixingEffort& effort);

/// The paper's consensus is at full size already, and is written as it is.
std::unique_ptr<Refiner> makePublishedRefiner(Size frame, int window);

}  // namespace platematte
