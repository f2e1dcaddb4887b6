#pragma once

// Which sound tracks are copied to the output as they are.

#include "cut/target.h"

namespace platematte::cli {

/// Whether a track of `file` can go into the target unchanged. It may read through the file.
bool isCopied(const AVFormatContext& file, const AVStream& track, const Target& target);

/// Whether a packet brings another set-up for its decoder than the track began with.
bool changesSetUp(const AVPacket& packet, const AVCodecParameters& sound);

}  // namespace platematte::cli
