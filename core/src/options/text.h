// Options' values as users type them. None of this depends on the process's locale.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "platematte/option_set.h"
#include "support/geometry.h"

namespace platematte {

/// The value, as a number, of any type but constants and picture. Its range is not checked.
std::optional<double> parseValue(const OptionInfo& option, std::string_view text);
std::string formatValue(const OptionInfo& option, double value);
std::string formatNumber(double value);

/// Takes NAME=NUMBER,..., which may be written as a GStreamer structure.
std::optional<std::map<std::string, double>> parseConstants(std::string_view text);
std::string formatConstants(const std::map<std::string, double>& constants);

/// The place of a choice with this name.
std::optional<int> parseChoice(const OptionInfo& option, std::string_view text);

/// One rgb pixel, for a name such as green, or for three or six hex digits, bare or after # or 0x.
std::optional<Picture> parseColour(std::string_view text);

/// Takes X,Y,WIDTH,HEIGHT in whole numbers, with sides above 0.
std::optional<Rect> parseBox(std::string_view text);

/// What an option takes, in words that follow "it is".
std::string describeValues(const OptionInfo& option);

}  // namespace platematte
