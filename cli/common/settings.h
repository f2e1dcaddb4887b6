#pragma once

#include <string>
#include <utility>
#include <vector>

#include "platematte/option_set.h"

namespace platematte::cli {

/// An option of the library's table, as the user typed it.
using Setting = std::pair<std::string, std::string>;

/// Splits each NAME=VALUE of --set.
std::vector<Setting> parseSettings(const std::vector<std::string>& texts);

/// The value that an option is given last, or an empty one.
std::string valueOf(const std::vector<Setting>& settings, const std::string& name);

/// The options that they make, with the files that they name read. Throws a UsageError that lists
/// the valid names or values, or a Failure for a file.
OptionSet checkSettings(const std::vector<Setting>& settings);

}  // namespace platematte::cli
