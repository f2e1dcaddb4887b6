#include "watch/file_feed.h"

#include <algorithm>
#include <map>

#include "watch/console.h"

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

/// None unless it is a folder of recordings. Recorders leave a thumbnail or two beside each, and a
/// folder with more pictures than that is a folder of pictures.
std::vector<fs::path> recordingsIn(const std::string& path) {
  if (std::error_code absent; !fs::is_directory(path, absent)) return {};
  std::vector<fs::path> recordings =
      filesIn(path, {".264",  ".265",  ".3gp", ".asf",   ".avi",  ".dav",  ".flv", ".h264", ".h265",
                     ".hevc", ".m2ts", ".m4v", ".mjpeg", ".mjpg", ".mkv",  ".mov", ".mp4",  ".mpeg",
                     ".mpg",  ".mts",  ".mxf", ".ogv",   ".ts",   ".webm", ".wmv"});
  const std::size_t pictures = picturesIn(path).size();
  if (recordings.empty() && pictures == 0)
    throw Failure("the folder " + inQuotes(path) + " holds no recordings and no pictures");
  const bool ofPictures = pictures > 2 * recordings.size();
  if (pictures > 0 && !recordings.empty()) {
    printNotice(inQuotes(path) + " holds both recordings and pictures, and only the " +
                (ofPictures ? "pictures" : "recordings") + " are watched");
  }
  if (ofPictures) recordings.clear();
  return recordings;
}

}  // namespace

FileFeed::FileFeed(const std::string& path, bool keepPackets)
    : keepPackets_(keepPackets), recordings_(recordingsIn(path)) {
  if (recordings_.empty()) open(path == kStandardStream ? "./-" : path);
}

void FileFeed::open(const std::string& path) {
  packetCaps_.reset();
  Source& source =
      source_.emplace(path, std::nullopt, keepPackets_ ? AVMEDIA_TYPE_VIDEO : AVMEDIA_TYPE_UNKNOWN);
  firstTime_ = timeOf(source.first().frame);
  start_ = end_;
  VideoReader* video = source.video();
  // The frames are turned upright, but a Matroska file of the packets could not be.
  if (video == nullptr || video->isTurned() || !video->statesRate()) return;
  const std::deque<Av<AVPacket>> packets = video->takePackets();
  const auto timed = [](const Av<AVPacket>& packet) { return packet->pts != AV_NOPTS_VALUE; };
  if (keepPackets_ && std::ranges::all_of(packets, timed))
    packetCaps_ = packetCapsOf(*video->stream().codecpar);
  if (const GstVideoInfo info = infoOf(source.first().frame); packetCaps_)
    gst_caps_set_simple(packetCaps_.get(), "pixel-aspect-ratio", GST_TYPE_FRACTION, info.par_n,
                        info.par_d, nullptr);
  keep(packets);
}

Sample FileFeed::read() {
  const Sample frame = source_->next();
  if (VideoReader* video = source_->video()) keep(video->takePackets());
  if (!frame) return nullptr;
  const GstClockTime time = start_ + timeOf(frame) - firstTime_;
  end_ = time + durationOf(frame);
  const GstVideoInfo info = infoOf(frame);
  // The element takes no more than 10 bits.
  if (info.finfo->depth[0] > 10) return toSample(toPicture(frame), info, time, durationOf(frame));
  return retimed(frame.get(), time, durationOf(frame));
}

Sample FileFeed::pull() {
  for (; (source_ || opened_ < recordings_.size()) && !stopRequested(); source_.reset()) {
    try {
      if (!source_) {
        const fs::path& file = recordings_[opened_++];
        open(file);
        begun_ = {file, start_};
      }
      if (Sample frame = read()) return frame;
    } catch (const Failure& failure) {
      cutShort_ = std::current_exception();
      // One bad recording must not hide what is in the others.
      if (recordings_.empty() || stopRequested()) continue;
      printNotice(failure.what());
      ++failed_;
    }
  }
  ended_ = true;
  return nullptr;
}

void FileFeed::checkWhole() const {
  if (failed_ > 0)
    throw Failure(std::to_string(failed_) + " of " + std::to_string(recordings_.size()) +
                  " recordings could not be read to their end");
  if (cutShort_) std::rethrow_exception(cutShort_);
}

/// The frames keep the file's first size, so only the packets tell of a change.
void FileFeed::followSize(const AVPacket& keyPacket) {
  const AVCodecParameters& video = *source_->video()->stream().codecpar;
  const std::unique_ptr<AVCodecParserContext, void (*)(AVCodecParserContext*)> parser(
      av_parser_init(video.codec_id), av_parser_close);
  const Av<AVCodecContext> codec = own(avcodec_alloc_context3(nullptr));
  if (!parser || avcodec_parameters_to_context(codec.get(), &video) < 0) return;
  parser->flags |= PARSER_FLAG_COMPLETE_FRAMES;
  std::uint8_t* whole = nullptr;
  int size = 0;
  av_parser_parse2(parser.get(), codec.get(), &whole, &size, keyPacket.data, keyPacket.size,
                   AV_NOPTS_VALUE, AV_NOPTS_VALUE, 0);
  if (parser->width <= 0) return;
  packetCaps_.reset(gst_caps_copy(packetCaps_.get()));
  gst_caps_set_simple(packetCaps_.get(), "width", G_TYPE_INT, parser->width, "height", G_TYPE_INT,
                      parser->height, nullptr);
}

void FileFeed::keep(const std::deque<Av<AVPacket>>& packets) {
  for (const Av<AVPacket>& packet : packets) {
    if (!packetCaps_ || packet->stream_index != source_->video()->stream().index ||
        packet->size == 0)
      continue;
    const Handle<GstBuffer> buffer(gst_buffer_new_memdup(packet->data, packet->size));
    buffer->pts = start_ + std::max<std::int64_t>(packet->pts, firstTime_) - firstTime_;
    buffer->duration = packet->duration;
    if ((packet->flags & AV_PKT_FLAG_KEY) != 0) {
      followSize(*packet);
    } else {
      GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_DELTA_UNIT);
    }
    packets_.emplace_back(gst_sample_new(buffer.get(), packetCaps_.get(), nullptr, nullptr));
  }
}

}  // namespace platematte::cli
