#include "option_rows.h"

#include <algorithm>
#include <array>
#include <charconv>

#include "c_handles.h"

namespace platematte::plugin {

const platematte_option* rowNamed(const std::string& name) {
  for (std::size_t i = 0; const platematte_option* row = platematte_option_at(i); ++i) {
    if (name == platematte_option_name(row)) return row;
  }
  throw std::runtime_error("there is no option \"" + name + '"');
}

std::string defaultText(const std::string& name) {
  const auto defaults = make<platematte_options>(platematte_options_new);
  const char* text = nullptr;
  check(platematte_options_get(defaults.get(), name.c_str(), &text));
  return text;
}

double defaultNumber(const std::string& name) {
  const auto defaults = make<platematte_options>(platematte_options_new);
  double value = 0;
  check(platematte_options_get_number(defaults.get(), name.c_str(), &value));
  return value;
}

std::string textOfNumber(const std::string& name, double value) {
  const platematte_option* row = rowNamed(name);
  value = std::clamp(value, platematte_option_low(row), platematte_option_high(row));
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr};
}

}  // namespace platematte::plugin
