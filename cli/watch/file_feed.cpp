#include "watch/file_feed.h"

#include <algorithm>
#include <map>
#include <utility>

namespace platematte::cli {
namespace {

/// GStreamer's description of the coded video, or null if a clip cannot hold it as it is.
Handle<GstCaps> packetCapsOf(const AVCodecParameters& video) {
  // MP4 and Matroska keep the parameter sets of H.264 and H.265 in a record, which starts with 1.
  const bool hasRecord = video.extradata_size > 0 && video.extradata[0] == 1;
  const std::map<AVCodecID, std::string> kinds{
      {AV_CODEC_ID_H264, hasRecord ? "video/x-h264,alignment=au,stream-format=avc"
                                   : "video/x-h264,alignment=au,stream-format=byte-stream"},
      {AV_CODEC_ID_HEVC, hasRecord ? "video/x-h265,alignment=au,stream-format=hvc1"
                                   : "video/x-h265,alignment=au,stream-format=byte-stream"},
      {AV_CODEC_ID_VP8, "video/x-vp8"},
      {AV_CODEC_ID_VP9, "video/x-vp9"},
      {AV_CODEC_ID_MJPEG, "image/jpeg"}};
  if (!kinds.contains(video.codec_id)) return nullptr;
  Handle<GstCaps> caps = parseCaps(kinds.at(video.codec_id) + ",framerate=0/1");
  gst_caps_set_simple(caps.get(), "width", G_TYPE_INT, video.width, "height", G_TYPE_INT,
                      video.height, nullptr);
  if (hasRecord && kinds.at(video.codec_id).starts_with("video/x-h26")) {
    const Handle<GstBuffer> record(gst_buffer_new_memdup(video.extradata, video.extradata_size));
    gst_caps_set_simple(caps.get(), "codec_data", GST_TYPE_BUFFER, record.get(), nullptr);
  }
  return caps;
}

}  // namespace

FileFeed::FileFeed(const std::string& path, bool keepPackets)
    : source_(path == kStandardStream ? "./-" : path, {},
              keepPackets ? AVMEDIA_TYPE_VIDEO : AVMEDIA_TYPE_UNKNOWN),
      start_(timeOf(source_.first().frame)) {
  VideoReader* video = source_.video();
  // The frames are turned upright, but a Matroska file of the packets could not be.
  if (video == nullptr || video->isTurned() || !video->statesRate()) return;
  waiting_ = video->takePackets();
  const auto timed = [](const Av<AVPacket>& packet) { return packet->pts != AV_NOPTS_VALUE; };
  if (keepPackets && std::ranges::all_of(waiting_, timed))
    packetCaps_ = packetCapsOf(*video->stream().codecpar);
}

Sample FileFeed::pull() {
  Sample frame;
  try {
    frame = source_.next();
  } catch (const CutShort&) {
    cutShort_ = std::current_exception();
  }
  ended_ = !frame;
  if (ended_) return nullptr;
  const GstClockTime time = timeOf(frame) - start_;
  const GstVideoInfo info = infoOf(frame);
  // The element takes no more than 10 bits.
  if (info.finfo->depth[0] > 10) return toSample(toPicture(frame), info, time, durationOf(frame));
  return retimed(frame.get(), time, durationOf(frame));
}

std::deque<Sample> FileFeed::takePackets() {
  std::deque<Sample> samples;
  VideoReader* video = source_.video();
  if (video == nullptr) return samples;
  std::ranges::move(video->takePackets(), std::back_inserter(waiting_));
  for (const Av<AVPacket>& packet : std::exchange(waiting_, {})) {
    if (!packetCaps_ || packet->stream_index != video->stream().index || packet->size == 0)
      continue;
    const Handle<GstBuffer> buffer(gst_buffer_new_memdup(packet->data, packet->size));
    buffer->pts = std::max<std::int64_t>(packet->pts, start_) - start_;
    buffer->duration = packet->duration;
    if ((packet->flags & AV_PKT_FLAG_KEY) == 0)
      GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_DELTA_UNIT);
    samples.emplace_back(gst_sample_new(buffer.get(), packetCaps_.get(), nullptr, nullptr));
  }
  return samples;
}

}  // namespace platematte::cli
