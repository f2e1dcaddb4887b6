#pragma once

#include "common/destination.h"
#include "cut/diagnosis.h"

namespace platematte::cli {

/// Writes and publishes the JSON of --report.
void writeReport(Destination& destination, const std::vector<FrameRecord>& frames,
                 const std::vector<Finding>& findings);

}  // namespace platematte::cli
