#include "watch/trial.h"

#include <cstring>

#include "media/pixels.h"
#include "watch/detector.h"
#include "watch/file_feed.h"

namespace platematte::cli {
namespace {

/// Null for a file that cannot be read yet, of which nothing is known.
Sample frameLike(const SourceConfig& source) {
  if (!source.isLive()) {
    try {
      return FileFeed(source.address.location, false).pull();
    } catch (const Failure&) {
      return nullptr;
    }
  }
  // No camera sends alpha.
  GstVideoInfo info;
  gst_video_info_set_format(&info, GST_VIDEO_FORMAT_I420, 320, 180);
  return newSample(info, 0, GST_SECOND / 25,
                   [&](const GstVideoFrame& frame) { std::memset(frame.data[0], 128, info.size); });
}

}  // namespace

void tryProperties(const CameraConfig& camera) {
  if (camera.properties.empty()) return;
  try {
    Detector detector(camera, "", 1);
    if (const Sample frame = frameLike(camera.source)) detector.push(frame);
    detector.push(nullptr);
    while (!detector.ended()) detector.pull(10 * GST_MSECOND);
    // The end may come before an error has been read.
    detector.pull(0);
  } catch (const Failure& failure) {
    throw UsageError("the camera " + inQuotes(camera.label) +
                     " can never run with its properties: " + failure.what());
  }
}

}  // namespace platematte::cli
