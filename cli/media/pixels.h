#pragma once

#include <gst/video/video.h>

#include "media/pipeline.h"
#include "platematte/image.h"

namespace platematte::cli {

GstVideoInfo infoOf(const Sample& sample);

inline bool isDeep(const GstVideoInfo& info) { return info.finfo->depth[0] > 8; }

/// Converts a frame into the planes of `target`. Takes over GstVideoConverter's `options`.
void convertInto(const Sample& sample, GstVideoFrame target, GstStructure* options = nullptr);

/// A new frame, whose planes `fill` writes.
Sample newSample(const GstVideoInfo& info, GstClockTime time, GstClockTime duration,
                 const std::function<void(const GstVideoFrame&)>& fill);

/// The frame as rgba, or with `deep` as rgba64.
Picture toPicture(const Sample& sample, bool deep = false);

/// The same, scaled to fill a picture of another shape, and cropped about its centre.
Picture toPicture(const Sample& sample, const VideoFormat& format);

/// An rgba or rgba64 picture as a frame with the rate, pixel shape, transfer and primaries of
/// `like`.
Sample toSample(Picture picture, const GstVideoInfo& like, GstClockTime time,
                GstClockTime duration);

}  // namespace platematte::cli
