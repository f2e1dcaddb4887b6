#pragma once

extern "C" {
#include <frei0r.h>
}

#include <array>
#include <variant>
#include <vector>

#include "frame_keyer.h"

namespace platematte::frei0r {

/// ffmpeg and editors' projects know a parameter by its place, so new ones go at the end. All but
/// `options` are rows of the library's table. None may be `threads`, which MLT takes for its own.
inline constexpr std::array kParameters{
    "plate",      "options",    "preset",    "sensitivity", "shadows",    "clip-black",
    "clip-white", "fill-holes", "despeckle", "grow",        "feather",    "ignore-mask",
    "over",       "view",       "despill",   "light-wrap",  "blur-radius"};

f0r_param_info_t describeParameter(int index);

/// The values of one instance. An index must be that of a parameter.
class Parameters {
 public:
  Parameters();

  void set(int index, f0r_param_t value);
  /// A text stays valid until that parameter is set.
  void get(int index, f0r_param_t value);

  /// The library's options for a picture of this size. Throws if `options` is malformed.
  [[nodiscard]] plugin::OptionTexts optionsFor(int width, int height) const;

 private:
  std::vector<std::variant<double, std::string>> values_;
};

}  // namespace platematte::frei0r
