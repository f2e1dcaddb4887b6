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

std::string setTextOrFile(OptionSet& options, const std::string& name, const std::string& text) {
  const OptionInfo& option = optionNamed(name);
  const bool chosen = std::ranges::any_of(
      option.choices, [&](const OptionChoice& choice) { return choice.name == text; });
  const bool box = name == "mark" && text.find_first_not_of("0123456789,- ") == std::string::npos;
  if (option.type != OptionType::picture || text.empty() || chosen || box) {
    options.setText(name, text);
    return {};
  }
  std::error_code absent;
  if (!option.choices.empty() && !std::filesystem::exists(text, absent)) {
    try {
      options.setText(name, text);
      return {};
    } catch (const Error&) {
      throw FileError(name + " is \"" + text +
                      "\", which is no file, no colour such as green or #20c060, and not " +
                      option.choices[0].name + ".");
    }
  }
  try {
    PictureFile file = readPictureFile(text, false);
    if (name == "plate" && !file.geometry.empty()) {
      options.setPanorama(file.picture.image(), file.geometry);
      return file.geometry;
    }
    options.setPicture(name, std::move(file.picture));
    return {};
  } catch (const std::runtime_error& error) {
    throw FileError("Cannot read the " + nounFor(option) + " \"" + text + "\": " + error.what() +
                    ".");
  }
}

}  // namespace platematte
