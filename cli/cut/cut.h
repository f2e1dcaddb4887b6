#pragma once

#include <optional>
#include <string>
#include <vector>

#include "guide/arguments.h"

namespace platematte::cli {

struct CutArguments : GuideArguments {
  std::string input;
  std::string output;
  std::optional<std::string> plate;
  std::optional<double> plateAt;
  std::optional<std::string> preset;
  std::vector<std::string> settings;
  bool matte = false;
  std::optional<std::string> over;
  std::optional<std::string> report;
  std::string codec;
  std::optional<std::string> frames;
  std::optional<double> rate;
  std::optional<int> crop;  ///< The margin, in pixels.
  bool each = false;
  bool overwrite = false;
  bool quiet = false;
};

/// `platematte cut`
void runCut(const CutArguments& arguments);

}  // namespace platematte::cli
