#pragma once

#include "common/settings.h"
#include "handles.h"

namespace platematte::cli {

/// Starts GStreamer's library without any plugin, which is enough to hold and convert frames.
void startGstreamerAlone();

/// Starts GStreamer, and loads the plugin that was built or installed with this program.
void startGstreamer();

/// Sets a property of the element to a setting that checkSettings() has passed.
void applySetting(GstElement* element, const Setting& setting);

}  // namespace platematte::cli
