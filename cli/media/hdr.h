#pragma once

#include <gst/video/video.h>

#include "platematte/image.h"

namespace platematte::cli {

/// Whether its transfer is HLG or PQ.
bool isHdr(const GstVideoInfo& info);

/// Recodes an rgba64 picture in ordinary colours, so that it looks the same in HDR video like
/// `hdr`. Its white becomes BT.2408's reference white of 203 cd/m².
void recodeAsHdr(Picture& picture, const GstVideoInfo& hdr);

}  // namespace platematte::cli
