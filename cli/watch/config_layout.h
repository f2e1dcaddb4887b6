#pragma once

#include "watch/config_entry.h"
#include "watch/layout.h"

namespace platematte::cli {

/// The keys of a camera that make up its layout.
inline const std::vector<std::string> kLayoutKeys{"zones", "zone-test", "required-zones", "masks",
                                                  "lines"};

/// Reads those keys from among others. Throws a UsageError that gives the place of a mistake.
Layout readLayout(const Entries& entries);

}  // namespace platematte::cli
