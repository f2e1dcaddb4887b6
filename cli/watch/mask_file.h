#pragma once

#include <gst/video/video.h>

#include "watch/layout.h"

namespace platematte::cli {

/// An ignore mask drawn from polygons. The element takes only a path, so it is a file in memory.
class MaskFile {
 public:
  /// Draws the polygons for frames like `info`, over the mask in the file `base` if that is named.
  MaskFile(const std::map<std::string, Polygon>& polygons, const std::string& base,
           const GstVideoInfo& info);
  MaskFile(const MaskFile&) = delete;
  MaskFile& operator=(const MaskFile&) = delete;
  ~MaskFile();

  [[nodiscard]] std::string path() const { return "/proc/self/fd/" + std::to_string(descriptor_); }

 private:
  int descriptor_ = -1;
};

}  // namespace platematte::cli
