#pragma once

#include <gio/gio.h>

#include "handles.h"

namespace platematte::cli {

/// The ffmpeg program, turning a Matroska stream into WebM. GStreamer's VP9 encoder takes no alpha.
class WebmEncoder {
 public:
  WebmEncoder(const std::string& path, bool withAlpha);
  WebmEncoder(const WebmEncoder&) = delete;
  WebmEncoder& operator=(const WebmEncoder&) = delete;
  ~WebmEncoder();

  /// The file descriptor to write the stream to.
  [[nodiscard]] int input() const;
  /// Closes that, and waits. Throws a Failure with ffmpeg's own words if it failed.
  void finish();
  /// Ends it, so that nothing can be left waiting to write to it.
  void abandon();

 private:
  std::string path_;
  std::string log_;
  gst::Handle<GSubprocess> process_;
};

}  // namespace platematte::cli
