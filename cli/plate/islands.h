#pragma once

#include "plate/median.h"

namespace platematte::cli {

/// The mask of whoever is left in a median because they never left their place before a bare wall.
/// They are an island in it, whose outline few of the samples have. The wall can be filled in
/// there.
cv::Mat1b findRestlessIslands(std::vector<SampledFrame>& samples, Picture& median);

}  // namespace platematte::cli
