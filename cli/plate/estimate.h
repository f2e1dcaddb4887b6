#pragma once

#include "guide/guide.h"
#include "platematte/image.h"

namespace platematte::cli {

// Each reads the source, and gives an rgba picture of the empty scene.

/// The mean of a clip in which nobody is seen.
Picture averageOf(Source& source);

/// The frame that is showing this many seconds after the first. The source must not be past it.
Picture frameAt(Source& source, double seconds);

struct BuildOptions {
  bool quiet = false;
  bool mayBeCutShort = false;  ///< A truncated input is used as far as it goes.
  bool skim = false;           ///< Only some keyframes of a long input are read.
};

struct BuiltPlate {
  Picture picture;
  bool occupied = false;  ///< It shows someone who never left their place.
};

/// From a whole take. No frame need be empty, and someone may stand still for most of it. What the
/// guide calls subject is kept out.
BuiltPlate buildPlate(Source source, Guide& guide, const BuildOptions& options);

/// The warning for a plate that is occupied.
constexpr const char* kOccupiedPlate =
    "someone or something was never out of the way, and is in the plate that was built; give cut "
    "a --plate of the empty scene, or a rough matte as --hint";

}  // namespace platematte::cli
