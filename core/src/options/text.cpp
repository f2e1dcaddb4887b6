#include "options/text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <clocale>
#include <cstdlib>
#include <new>
#include <vector>

#include "options/table.h"

namespace platematte {
namespace {

std::string_view trimmed(std::string_view text, const char* ends = " \t") {
  text.remove_prefix(std::min(text.find_first_not_of(ends), text.size()));
  return text.substr(0, text.find_last_not_of(ends) + 1);
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t start = 0, end = 0; start <= text.size(); start = end + 1) {
    end = std::min(text.find(separator, start), text.size());
    parts.push_back(trimmed(text.substr(start, end - start)));
  }
  return parts;
}

std::string lowered(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

std::optional<double> parseNumber(std::string_view text) {
  static const auto kPlain = newlocale(LC_ALL_MASK, "C", nullptr);
  if (kPlain == nullptr) throw std::bad_alloc();
  const std::string digits(text);
  char* end = nullptr;
  const double value = strtod_l(digits.c_str(), &end, kPlain);
  if (digits.empty() || end != digits.c_str() + digits.size()) return std::nullopt;
  return value;
}

std::optional<double> parseBoolean(std::string_view text) {
  const std::string word = lowered(text);
  if (word == "true" || word == "yes" || word == "t" || word == "1") return 1;
  if (word == "false" || word == "no" || word == "f" || word == "0") return 0;
  return std::nullopt;
}

std::optional<double> parseFlags(const OptionInfo& option, std::string_view text) {
  unsigned flags = 0;
  for (const std::string_view word : split(text, '+')) {
    const std::optional<int> place = parseChoice(option, word);
    if (!place) return std::nullopt;
    flags |= 1U << *place;
  }
  return flags;
}

std::string joinChoices(const OptionInfo& option, const char* separator, unsigned flags = ~0U) {
  std::string names;
  for (std::size_t i = 0; i < option.choices.size(); ++i) {
    if ((flags >> i & 1U) != 0)
      names.append(names.empty() ? "" : separator).append(option.choices[i].name);
  }
  return names;
}

}  // namespace

std::optional<int> parseChoice(const OptionInfo& option, std::string_view text) {
  for (std::size_t i = 0; i < option.choices.size(); ++i) {
    if (option.choices[i].name == text) return static_cast<int>(i);
  }
  return std::nullopt;
}

std::optional<double> parseValue(const OptionInfo& option, std::string_view text) {
  if (option.type == OptionType::boolean) return parseBoolean(text);
  if (option.type == OptionType::flags) return parseFlags(option, text);
  if (const std::optional<int> place = parseChoice(option, text)) return *place;
  return parseNumber(text);
}

std::string formatNumber(double value) {
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value,
                                       std::chars_format::general)
                             .ptr};
}

std::string formatValue(const OptionInfo& option, double value) {
  if (option.type == OptionType::boolean) return value != 0 ? "true" : "false";
  if (option.type == OptionType::choice) return option.choices[static_cast<int>(value)].name;
  if (option.type == OptionType::flags)
    return joinChoices(option, "+", static_cast<unsigned>(value));
  return formatNumber(value);
}

std::optional<std::map<std::string, double>> parseConstants(std::string_view text) {
  text = trimmed(text, " \t\";");
  std::map<std::string, double> constants;
  if (text.empty() || text == "tuning") return constants;
  std::vector<std::string_view> fields = split(text, ',');
  // A structure has a name before its fields, and may give each a type, as in (double)2.
  if (fields.size() > 1 && fields[0].find('=') == std::string_view::npos)
    fields.erase(fields.begin());
  for (const std::string_view field : fields) {
    const std::vector<std::string_view> sides = split(field, '=');
    if (sides.size() != 2) return std::nullopt;
    const std::size_t start = sides[1].starts_with('(') ? sides[1].find(')') + 1 : 0;
    const std::optional<double> value = parseNumber(sides[1].substr(start));
    if (!value) return std::nullopt;
    constants[std::string(sides[0])] = *value;
  }
  return constants;
}

std::string formatConstants(const std::map<std::string, double>& constants) {
  std::string text;
  for (const auto& [name, value] : constants)
    text.append(text.empty() ? "" : ",").append(name).append("=").append(formatNumber(value));
  return text;
}

std::optional<Picture> parseColour(std::string_view text) {
  static const std::map<std::string, std::string> names{
      {"black", "000"}, {"white", "fff"},  {"grey", "808080"}, {"gray", "808080"},
      {"red", "f00"},   {"green", "0f0"},  {"blue", "00f"},    {"yellow", "ff0"},
      {"cyan", "0ff"},  {"magenta", "f0f"}};
  std::string digits = lowered(text);
  if (const auto named = names.find(digits); named != names.end()) digits = named->second;
  digits.erase(0, digits.starts_with("0x") ? 2 : digits.starts_with('#') ? 1 : 0);
  if (digits.size() == 3)
    digits = {digits[0], digits[0], digits[1], digits[1], digits[2], digits[2]};
  if (digits.size() != 6 || digits.find_first_not_of("0123456789abcdef") != std::string::npos)
    return std::nullopt;
  Picture swatch({PixelFormat::rgb, 1, 1});
  for (std::size_t c = 0; c < 3; ++c)
    swatch.mutableImage().planes[0][c] = std::stoi(digits.substr(2 * c, 2), nullptr, 16);
  return swatch;
}

std::optional<Rect> parseBox(std::string_view text) {
  std::vector<int> numbers;
  for (const std::string_view field : split(text, ',')) {
    const std::optional<double> number = parseNumber(field);
    constexpr double kLargest = 1e6;
    if (!number || !(std::abs(*number) <= kLargest) || *number != std::floor(*number))
      return std::nullopt;
    numbers.push_back(static_cast<int>(*number));
  }
  if (numbers.size() != 4 || numbers[2] <= 0 || numbers[3] <= 0) return std::nullopt;
  return Rect::of({numbers[2], numbers[3]}, {numbers[0], numbers[1]});
}

std::string describeValues(const OptionInfo& option) {
  const std::string range =
      " from " + formatNumber(option.low) + " to " + formatNumber(option.high);
  switch (option.type) {
    case OptionType::boolean:
      return "true or false";
    case OptionType::integer:
      return "a whole number" + range;
    case OptionType::number:
      return "a number" + range;
    case OptionType::choice:
      return "one of " + joinChoices(option, ", ");
    case OptionType::flags:
      return "any of " + joinChoices(option, "+");
    case OptionType::constants:
      return "of the form tuning,NAME=NUMBER,...";
    case OptionType::picture:
      break;
  }
  if (option.name == std::string_view(kMark)) return "a picture, or a box as X,Y,WIDTH,HEIGHT";
  if (option.choices.empty()) return "a picture";
  return "a picture, a colour such as green or #20c060, or " + joinChoices(option, " or ");
}

}  // namespace platematte
