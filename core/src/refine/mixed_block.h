#pragma once

#include "refine/refine.h"

namespace platematte {

/// Writes a part of the cut-out from the model. The part's corner is even, and its width is a
/// multiple of kGroup. It may reach beyond the frame. If it is `clear`, only its colour is wanted.
void writeMixedBlock(const FullFrame& frame, const LocalModel& model, const Rect& block, bool clear,
                     Backdrop backdrop);

}  // namespace platematte
