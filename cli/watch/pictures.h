#pragma once

#include <string>

#include "platematte/image.h"

namespace platematte::cli {

/// The bytes of a "jpeg" or "png" file of an rgba picture, without its alpha.
std::string encodeOpaque(const Picture& picture, const char* type);

}  // namespace platematte::cli
