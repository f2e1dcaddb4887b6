#pragma once

#include "cut/cut.h"
#include "media/source.h"

namespace platematte::cli {

/// Writes the input's first frame beside the output, so pale that it marks nothing until it is
/// painted on. Returns what the user is to do next, in words that end a warning.
std::string offerCanvas(const CutArguments& arguments, Source& input);

}  // namespace platematte::cli
