#pragma once

#include <optional>
#include <string>

namespace platematte::gst {

/// 0xRRGGBB for a name such as `green`, or for three or six hex digits, bare or after # or 0x.
std::optional<unsigned> parseColour(const std::string& text);

}  // namespace platematte::gst
