#pragma once

#include <optional>
#include <string>
#include <vector>

namespace platematte::cli {

struct WatchArguments {
  std::vector<std::string> sources;
  std::optional<std::string> plate;
  std::vector<std::string> settings;
  std::optional<std::string> config;
  std::optional<std::string> web;
  bool check = false;
};

/// `platematte watch`
void runWatch(const WatchArguments& arguments);

}  // namespace platematte::cli
