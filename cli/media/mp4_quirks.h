#pragma once

// What GStreamer 1.22's MP4 demuxer gets wrong in ordinary files.

#include <gst/gst.h>

#include <atomic>

namespace platematte::cli {

/// It reads full range as limited, and lets that override what the H.264 or H.265 stream says.
void preferCodedColours(GstElement* decodebin);

/// In a file that was trimmed without re-encoding, it holds each stream's own times against the
/// trimmed length, and stops too soon. So it is shown a longer movie, whose edit lists still end
/// each track in the right place. `length` gets the true one; it outlives the source, or is null.
void liftEarlyEnd(GstElement* filesrc, std::atomic<GstClockTime>* length);

}  // namespace platematte::cli
