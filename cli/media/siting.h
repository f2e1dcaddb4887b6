#pragma once

#include <gst/video/video.h>

#include "media/ffmpeg.h"
#include "orientation.h"

namespace platematte::cli {

/// Where a chroma sample lies among the pixels that share it. In each direction it is on the first
/// of them, or else is taken to be in their middle.
struct Siting {
  static Siting of(AVChromaLocation location) {
    return {.left = location == AVCHROMA_LOC_LEFT || location == AVCHROMA_LOC_TOPLEFT ||
                    location == AVCHROMA_LOC_BOTTOMLEFT,
            .top = location == AVCHROMA_LOC_TOP || location == AVCHROMA_LOC_TOPLEFT};
  }

  /// A mirror puts a sample on the last pixel, for which most formats have no tag.
  [[nodiscard]] Siting turned(const Orientation& orientation) const {
    return {.left = (orientation.transposed ? top : left) && !orientation.flipX,
            .top = (orientation.transposed ? left : top) && !orientation.flipY};
  }

  [[nodiscard]] AVChromaLocation location() const {
    if (left) return top ? AVCHROMA_LOC_TOPLEFT : AVCHROMA_LOC_LEFT;
    return top ? AVCHROMA_LOC_TOP : AVCHROMA_LOC_CENTER;
  }

  [[nodiscard]] GstVideoChromaSite site() const {
    if (left) return top ? GST_VIDEO_CHROMA_SITE_COSITED : GST_VIDEO_CHROMA_SITE_H_COSITED;
    return top ? GST_VIDEO_CHROMA_SITE_V_COSITED : GST_VIDEO_CHROMA_SITE_NONE;
  }

  bool left = false;
  bool top = false;
};

}  // namespace platematte::cli
