#pragma once

#include "marks/given_mark.h"
#include "marks/mask_spool.h"
#include "platematte/option_set.h"

namespace platematte::cli {

// The levels of a carried mark. 0 says nothing.
constexpr int kCarriedDenial = 1;  ///< It looks as it did where a mark was black.
constexpr int kCarriedFringe = 2;  ///< There is a little of the subject.
constexpr int kCarriedSubject = 3;

/// Has the library follow the marks, which are in order, to the end of the take and then back to
/// its start. Returns the levels of every frame that could be read, at a small size.
MaskSpool carryMarks(const std::vector<GivenMark>& marks, Source& source, const OptionSet& options,
                     bool quiet);

}  // namespace platematte::cli
