#pragma once

// The little that is read from containers without a demuxer.

#include <gst/gst.h>

#include <cstdint>
#include <span>
#include <string>

namespace platematte::cli {

/// The length in bytes that an AVI or Matroska file declares in its first bytes, or 0.
std::uintmax_t declaredLength(std::string head);

/// Makes an MP4 movie box as long as its longest media. Returns its own length if that changed
/// it, or else 0.
GstClockTime lengthenMovie(std::span<char> bytes);

}  // namespace platematte::cli
