#pragma once

#include <string>
#include <utility>
#include <vector>

#include "handles.h"

namespace platematte::cli {

/// The threads that GStreamer needs to run the element, and one to spare.
constexpr unsigned kPipelineThreads = 3;

/// Starts GStreamer, and loads the plugin that was built or installed with this program.
void startGstreamer();

/// A property of the element, as the user typed it.
using Setting = std::pair<std::string, std::string>;

/// Splits each NAME=VALUE of --set.
std::vector<Setting> parseSettings(const std::vector<std::string>& texts);

/// The value that a property is given last, or an empty one.
std::string valueOf(const std::vector<Setting>& settings, const std::string& name);

/// Throws a UsageError that lists the valid names or values.
void applySetting(GstElement* element, const Setting& setting);

/// Throws a UsageError unless the element would take them all.
void checkSettings(const std::vector<Setting>& settings);

}  // namespace platematte::cli
