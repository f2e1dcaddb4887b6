#pragma once

#include <string>

namespace platematte::cli {

struct PlateArguments {
  std::string input;
  std::string output;
  bool overwrite = false;
  bool quiet = false;
};

/// `platematte plate`
void runPlate(const PlateArguments& arguments);

}  // namespace platematte::cli
