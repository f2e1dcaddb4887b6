#include "option_files.h"

#include <algorithm>
#include <filesystem>

namespace platematte {
namespace {

std::string nounFor(const OptionInfo& option) {
  std::string noun = option.name;
  std::ranges::replace(noun, '-', ' ');
  return noun == "over" ? "background" : noun;
}

}  // namespace

void setTextOrFile(OptionSet& options, const std::string& name, const std::string& text) {
  const OptionInfo& option = optionNamed(name);
  const bool chosen = std::ranges::any_of(
      option.choices, [&](const OptionChoice& choice) { return choice.name == text; });
  if (option.type != OptionType::picture || text.empty() || chosen) {
    options.setText(name, text);
    return;
  }
  std::error_code absent;
  if (!option.choices.empty() && !std::filesystem::exists(text, absent)) {
    try {
      options.setText(name, text);
      return;
    } catch (const Error&) {
      throw FileError(name + " is \"" + text +
                      "\", which is no file, no colour such as green or #20c060, and not " +
                      option.choices[0].name + ".");
    }
  }
  try {
    options.setPicture(name, readPicture(text));
  } catch (const FileError& error) {
    throw FileError("Cannot read the " + nounFor(option) + " \"" + text + "\": " + error.what() +
                    ".");
  }
}

}  // namespace platematte
