#pragma once

#include <optional>
#include <string>

namespace platematte::cli {

struct EvalArguments {
  std::string result;
  std::string truth;
  std::optional<long> first;  ///< The number of the result's first frame.
  std::string errors;         ///< A folder for pictures of the errors, or empty.
  bool perFrame = false;
  bool json = false;
  bool overwrite = false;
};

void runEval(const EvalArguments& arguments);

}  // namespace platematte::cli
