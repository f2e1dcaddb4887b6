#pragma once

#include <stdexcept>

#define PLATEMATTE_API __attribute__((visibility("default")))

namespace platematte {

/// Bad input or bad use of the library. Apart from std::bad_alloc, the only exception it throws.
class PLATEMATTE_API Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace platematte
