#pragma once

#include "media/pipeline.h"
#include "watch/config.h"

namespace platematte::cli {

/// Adds the elements that read a camera or a device, and leads them to `decoder`.
void addLiveSource(Pipeline& pipeline, const SourceConfig& source, GstElement* decoder);

/// Sets up an element that decodebin has made for a camera's stream.
void tuneForCamera(GstElement* element, int threads);

/// A handler of "pad-added", which links the first pad that `to` can take.
void linkIfVideo(GstElement* from, GstPad* pad, GstElement* to);

}  // namespace platematte::cli
