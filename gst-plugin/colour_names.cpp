#include "colour_names.h"

#include <map>

#include "handles.h"

namespace platematte::gst {

std::optional<unsigned> parseColour(const std::string& text) {
  static const std::map<std::string, std::string> names{
      {"black", "000"}, {"white", "fff"},  {"grey", "808080"}, {"gray", "808080"},
      {"red", "f00"},   {"green", "0f0"},  {"blue", "00f"},    {"yellow", "ff0"},
      {"cyan", "0ff"},  {"magenta", "f0f"}};
  std::string digits = takeString(g_ascii_strdown(text.c_str(), -1));
  if (const auto named = names.find(digits); named != names.end()) digits = named->second;
  digits.erase(0, digits.starts_with("0x") ? 2 : digits.starts_with('#') ? 1 : 0);
  if (digits.size() == 3)
    digits = {digits[0], digits[0], digits[1], digits[1], digits[2], digits[2]};
  if (digits.size() != 6 || digits.find_first_not_of("0123456789abcdef") != std::string::npos)
    return std::nullopt;
  return std::stoul(digits, nullptr, 16);
}

}  // namespace platematte::gst
