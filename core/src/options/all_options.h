#pragma once

#include <utility>

#include "platematte/options.h"

namespace platematte {

/// The layout of struct Options is public, and so a new option gets its field here.
struct AllOptions : Options {
  AllOptions(Options released = {}) : Options(std::move(released)) {}

  double blurRadius = 0;
  double despill = 0;
  double lightWrap = 0;
  bool onlyMarked = false;
  bool qos = true;
  bool frameMessages = false;
};

}  // namespace platematte
