#include "common/settings.h"

#include <algorithm>

#include "common/errors.h"
#include "option_files.h"

namespace platematte::cli {

std::vector<Setting> parseSettings(const std::vector<std::string>& texts) {
  std::vector<Setting> settings;
  for (const std::string& text : texts) {
    const std::size_t equals = text.find('=');
    if (equals == std::string::npos)
      throw UsageError("--set takes NAME=VALUE, not " + inQuotes(text));
    if (text.starts_with("plate="))
      throw UsageError("the plate is given with --plate, not with --set");
    if (text.starts_with("mark=")) throw UsageError("a mark is given with --mark, not with --set");
    Setting& setting = settings.emplace_back(text.substr(0, equals), text.substr(equals + 1));
    std::ranges::replace(setting.first, '_', '-');
  }
  return settings;
}

std::string valueOf(const std::vector<Setting>& settings, const std::string& name) {
  std::string value;
  for (const Setting& setting : settings) {
    if (setting.first == name) value = setting.second;
  }
  return value;
}

OptionSet checkSettings(const std::vector<Setting>& settings) try {
  OptionSet options;
  for (const auto& [name, text] : settings) {
    // A file that a later setting replaces need not be there.
    const bool replaced =
        optionNamed(name).type == OptionType::picture && text != valueOf(settings, name);
    if (!replaced) setTextOrFile(options, name, text);
  }
  return options;
} catch (const Error& error) {
  throw UsageError(error.what());
} catch (const FileError& error) {
  throw Failure(error.what());
}

}  // namespace platematte::cli
