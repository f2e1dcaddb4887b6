#pragma once

#include <string>

#include "guide/arguments.h"

namespace platematte::cli {

struct PlateArguments : GuideArguments {
  std::string input;
  std::string output;
  bool overwrite = false;
  bool quiet = false;
};

/// `platematte plate`
void runPlate(const PlateArguments& arguments);

}  // namespace platematte::cli
