#include "parameters.h"

#include <algorithm>
#include <iomanip>
#include <sstream>

#include "option_rows.h"

namespace platematte::frei0r {
namespace {

/// Lengths are in pixels of a picture with this shorter side, so that a small preview shows what a
/// full-size render will give.
constexpr double kReferenceSide = 1080;

bool isFreeText(std::string_view name) { return name == "options"; }
bool isLength(std::string_view name) { return name == "grow" || name == "feather"; }

/// Reads NAME=VALUE pairs with spaces between. A value may be in double quotes.
void addPairs(const std::string& text, plugin::OptionTexts& texts) {
  std::istringstream words(text);
  for (std::string name; std::getline(words >> std::ws, name, '=');) {
    if (words.eof()) throw std::runtime_error("options must be NAME=VALUE, not \"" + name + '"');
    std::ranges::replace(name, '_', '-');
    std::string value;
    if (words.peek() != ' ') words >> std::quoted(value);
    texts[name] = value;
  }
}

}  // namespace

f0r_param_info_t describeParameter(int index) {
  const char* name = kParameters.at(index);
  if (isFreeText(name)) {
    return {name, F0R_PARAM_STRING,
            "Any options, as NAME=VALUE with spaces between. They override the other parameters."};
  }
  const platematte_option* row = plugin::rowNamed(name);
  const bool number = platematte_option_type_of(row) == PLATEMATTE_TYPE_NUMBER;
  return {name, number ? F0R_PARAM_DOUBLE : F0R_PARAM_STRING, platematte_option_help(row)};
}

Parameters::Parameters() {
  for (int index = 0; index < std::ssize(kParameters); ++index) {
    const f0r_param_info_t info = describeParameter(index);
    if (info.type == F0R_PARAM_DOUBLE) {
      values_.emplace_back(plugin::defaultNumber(info.name));
    } else {
      values_.emplace_back(isFreeText(info.name) ? "" : plugin::defaultText(info.name));
    }
  }
}

void Parameters::set(int index, f0r_param_t value) {
  if (auto* number = std::get_if<double>(&values_.at(index))) {
    *number = *static_cast<f0r_param_double*>(value);
  } else {
    const char* text = *static_cast<f0r_param_string*>(value);
    values_[index] = text != nullptr ? text : "";
  }
}

void Parameters::get(int index, f0r_param_t value) {
  if (const auto* number = std::get_if<double>(&values_.at(index))) {
    *static_cast<f0r_param_double*>(value) = *number;
  } else {
    *static_cast<f0r_param_string*>(value) = std::get<std::string>(values_[index]).data();
  }
}

plugin::OptionTexts Parameters::optionsFor(int width, int height) const {
  plugin::OptionTexts texts;
  std::string pairs;
  for (std::size_t index = 0; index < kParameters.size(); ++index) {
    const char* name = kParameters[index];
    if (const auto* number = std::get_if<double>(&values_[index])) {
      const double scale = isLength(name) ? std::min(width, height) / kReferenceSide : 1;
      texts[name] = plugin::textOfNumber(name, *number * scale);
    } else if (const auto& text = std::get<std::string>(values_[index]); !text.empty()) {
      (isFreeText(name) ? pairs : texts[name]) = text;
    }
  }
  addPairs(pairs, texts);
  return texts;
}

}  // namespace platematte::frei0r
