#pragma once

#include "media/ffmpeg.h"

namespace platematte::cli {

/// Makes a frame of ProRes 4444 with 16-bit alpha conform to SMPTE RDD 36. Before version 7,
/// FFmpeg states bitstream version 0, sets reserved bits beside the alpha type, and leaves out a
/// slice's last run of alpha if it is empty. A frame that conforms is left as it is.
void conformProres(AVPacket& frame);

}  // namespace platematte::cli
