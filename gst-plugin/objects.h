#pragma once

#include <span>

#include "handles.h"
#include "platematte/summary.h"

namespace platematte::gst {

/// Adds a GstVideoRegionOfInterestMeta for each object that is in view.
void markObjects(std::span<const Object> objects, GstBuffer* frame);

/// The content of a `platematte-objects` message.
Handle<GstStructure> describeObjects(std::span<const Object> objects, GstClockTime timestamp);

}  // namespace platematte::gst
