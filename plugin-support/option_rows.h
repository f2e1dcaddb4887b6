// The table of options, as a host's dialog reads it. An unknown name throws.
#pragma once

#include <string>

#include "platematte/platematte.h"

namespace platematte::plugin {

const platematte_option* rowNamed(const std::string& name);

std::string defaultText(const std::string& name);
double defaultNumber(const std::string& name);

/// A value that a host keeps as a number, as text for the option. Curves between key frames
/// overshoot, so the value is first brought within the option's range.
std::string textOfNumber(const std::string& name, double value);

}  // namespace platematte::plugin
