#include "cut/take.h"

namespace platematte::cli {
namespace {

const CutArguments& checked(const CutArguments& arguments) {
  for (const auto& name :
       {arguments.plate, arguments.over, arguments.core, arguments.garbage, arguments.hint}) {
    if (name == kStandardStream)
      throw UsageError("only INPUT can be standard input; a file named - is ./-");
  }
  if (arguments.input == kStandardStream && !arguments.plate &&
      (arguments.marks.empty() || arguments.plateAt))
    throw UsageError("standard input can be read only once, so it needs --plate");
  if (arguments.input == kStandardStream && arguments.crop)
    throw UsageError("standard input can be read only once, and --crop needs two passes");
  if (arguments.report && extensionOf(*arguments.report) != ".json")
    throw UsageError("a report is written as .json, not as " + inQuotes(*arguments.report));
  return arguments;
}

/// A file of that name comes first, as it does before a colour.
bool blurs(const CutArguments& arguments) {
  std::error_code absent;
  return arguments.over == "blur" && !fs::exists("blur", absent);
}

std::vector<Setting> settingsOf(const CutArguments& arguments) {
  std::vector<Setting> settings = parseSettings(arguments.settings);
  if (arguments.preset) settings.emplace_back("preset", *arguments.preset);
  if (arguments.matte) settings.emplace_back("view", "matte");
  if (blurs(arguments)) settings.emplace_back("over", "blur");
  if (arguments.core || arguments.garbage || arguments.hint)
    settings.emplace_back("input-alpha", "guide");
  return settings;
}

}  // namespace

Take::Take(const CutArguments& arguments, AVMediaType keep)
    : range(parseRange(checked(arguments).frames.value_or(":"))),
      options(checkSettings(settingsOf(arguments))),
      background(arguments.over && !blurs(arguments) ? std::optional<Background>(*arguments.over)
                                                     : std::nullopt),
      source(arguments.input, arguments.rate, keep),
      guide(arguments, source),
      inputs(guide.files()) {
  if (arguments.rate && !source.isPictures() && source.video()->statesRate()) {
    throw UsageError(
        "--rate is for pictures, and for a stream that states none; this video's frames keep "
        "their times");
  }
  inputs.insert(inputs.end(), source.files().begin(), source.files().end());
  if (arguments.plate) inputs.emplace_back(*arguments.plate);
  for (const fs::path& file : background ? background->files() : std::vector<fs::path>())
    inputs.push_back(file);
  for (const auto& [name, value] : settingsOf(arguments)) {
    if (optionNamed(name).type == OptionType::picture) inputs.emplace_back(value);
  }
  if (arguments.report)
    report.emplace(*arguments.report, std::nullopt, std::pair(0, 0), inputs, arguments.overwrite);
}

}  // namespace platematte::cli
