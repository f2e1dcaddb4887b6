#pragma once

#include <optional>
#include <string>
#include <vector>

namespace platematte::cli {

/// The options that say what the user knows of the matte.
struct GuideArguments {
  std::optional<std::string> core;
  std::optional<std::string> garbage;
  std::optional<std::string> hint;
  std::vector<std::string> marks;
};

}  // namespace platematte::cli
