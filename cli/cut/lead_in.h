#pragma once

#include "guide/guide.h"

namespace platematte::cli {

/// Some frames from the first seconds, latest first, so that they lead up to frame 0. From them the
/// library learns what it would otherwise know only after those seconds. A pipe has none.
std::vector<GuidedFrame> readLeadIn(Source& source, Guide& guide);

/// How many frames from the one that they lead up to each of them is, nearest first.
std::vector<long> leadInDistances(Source& source);

}  // namespace platematte::cli
