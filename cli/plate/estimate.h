#pragma once

#include "media/source.h"
#include "platematte/image.h"

namespace platematte::cli {

// Each reads the source, and gives an rgba picture of the empty scene.

/// The mean of a clip in which nobody is seen.
Picture averageOf(Source& source);

/// The frame that is showing this many seconds after the first.
Picture frameAt(Source& source, double seconds);

enum class IfCutShort { fail, goOn };

/// From a whole take. No frame need be empty, and someone may stand still for most of it.
Picture buildPlate(Source& source, bool quiet, IfCutShort ifCutShort = IfCutShort::fail);

}  // namespace platematte::cli
