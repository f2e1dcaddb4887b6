#include "media/demuxer.h"

#include <poll.h>
#include <unistd.h>

#include <span>

#include "common/names.h"
#include "media/adts.h"
#include "media/lost_references.h"

namespace platematte::cli {
namespace {

/// Unlike FFmpeg's own pipe protocol, this notices a signal while it waits.
int readStandardInput(void* /*opaque*/, std::uint8_t* to, int size) {
  for (pollfd input{STDIN_FILENO, POLLIN}; poll(&input, 1, 100) <= 0;) {
    if (stopRequested()) return AVERROR_EXIT;
  }
  const ssize_t count = ::read(STDIN_FILENO, to, size);
  return count > 0 ? static_cast<int>(count) : count == 0 ? AVERROR_EOF : AVERROR(errno);
}

std::shared_ptr<AVIOContext> openStandardInput() {
  constexpr int kSize = 1 << 16;
  return {avio_alloc_context(static_cast<std::uint8_t*>(av_malloc(kSize)), kSize, 0, nullptr,
                             readStandardInput, nullptr, nullptr),
          [](AVIOContext* input) {
            if (input != nullptr) av_free(input->buffer);
            avio_context_free(&input);
          }};
}

}  // namespace

void captureFfmpegLog() {
  // Some demuxers skip damage, or stop at a missing end, with no other sign than a logged error.
  av_log_set_callback([](void* from, int level, const char* text, va_list) {
    if (level > AV_LOG_DEBUG || from == nullptr) return;
    const AVClass* kind = *static_cast<const AVClass**>(from);
    const std::string_view message = text;
    if (kind == avformat_get_class()) {
      // That of NUT logs it only for debugging.
      const auto* format = static_cast<AVFormatContext*>(from);
      if (format->opaque != nullptr &&
          (level <= AV_LOG_ERROR || message.starts_with("syncing from")))
        static_cast<Demuxer*>(format->opaque)->noteDamage(format->pb);
    } else if (kind == avcodec_get_class()) {
      LostReferences::read(*static_cast<AVCodecContext*>(from), message);
    }
  });
}

std::string containerOf(const std::string& path) {
  captureFfmpegLog();
  AVIOContext* file = nullptr;
  const AVInputFormat* format = nullptr;
  const bool known = avio_open(&file, ("file:" + path).c_str(), AVIO_FLAG_READ) >= 0 &&
                     av_probe_input_buffer2(file, &format, "", nullptr, 0, 0) > AVPROBE_SCORE_RETRY;
  avio_closep(&file);
  return known ? format->name : "";
}

Demuxer::Demuxer(const std::string& name, bool picture) {
  captureFfmpegLog();
  if (name == kStandardStream) standardInput_ = openStandardInput();
  AVFormatContext* format = own(avformat_alloc_context()).release();
  format->opaque = this;
  format->pb = standardInput_.get();
  format->interrupt_callback.callback = [](void*) { return stopRequested() ? 1 : 0; };
  // A name is no pattern. A playlist may name local files alone, and is not waited on to grow.
  // With sortdts an AVI is read by its index, which keeps the times right after damage.
  AVDictionary* options = nullptr;
  av_dict_parse_string(&options,
                       "protocol_whitelist=file:pattern_type=none:live_start_index=0:"
                       "m3u8_hold_counters=1:scan_all_pmts=1:fflags=+sortdts",
                       "=", ":", 0);
  const int result = avformat_open_input(&format, ("file:" + name).c_str(), nullptr, &options);
  av_dict_free(&options);
  format_.reset(format);
  if (format_ && !picture) avformat_find_stream_info(format, nullptr);
  throwIfStopped();
  if (result < 0) {
    const std::string container = standardInput_ ? "" : containerOf(name);
    if (container == "hls" || container == "dash" || container == "concat" || container == "sdp")
      throw Failure(inQuotes(name) + " is a playlist, and what it names is not in local files");
    if (container.empty() || result == AVERROR_PATCHWELCOME)
      throw Failure(inQuotes(name) + " holds no video in a format that is supported");
    throw Failure(inQuotes(name) + " is cut short or damaged, so that it cannot be opened");
  }
  // Sound that starts before 0 is an encoder's run-in, and does not move the picture.
  if (format->start_time != AV_NOPTS_VALUE && format->start_time > 0) {
    offset_ = INT64_MIN;
    for (const AVStream* stream : std::span(format->streams, format->nb_streams)) {
      if (stream->start_time != AV_NOPTS_VALUE)
        offset_ =
            std::max(offset_, -av_rescale_q(stream->start_time, stream->time_base, kNanoseconds));
    }
    if (offset_ == INT64_MIN) offset_ = 0;
  }
}

void Demuxer::noteDamage(const AVIOContext* input) {
  damaged_ = true;
  damagedAtEnd_ = damagedAtEnd_ || (input != nullptr && input->eof_reached != 0);
}

std::int64_t Demuxer::timeOf(const AVStream& stream, std::int64_t timestamp) const {
  if (timestamp == AV_NOPTS_VALUE) return timestamp;
  return av_sat_add64(av_rescale_q(timestamp, stream.time_base, kNanoseconds), offset_);
}

void Demuxer::followOn(AVPacket& packet, AVCodecID codec) {
  Timeline& own =
      timelines_.try_emplace(packet.stream_index, Timeline{packet.dts, offset_}).first->second;
  std::int64_t time = packet.dts - offset_ + own.offset;
  // FFmpeg times AAC by the rate with which it began, unless a packet has a place and time of its
  // own.
  if (const std::int64_t length = codec == AV_CODEC_ID_AAC ? adtsDuration(packet) : 0;
      length > 0 && std::abs(length - packet.duration) > length / 100) {
    packet.duration = length;
    if (packet.pos < 0) time = own.due;
  }
  // These are the bounds past which the ffmpeg program takes a step for a jump.
  const auto jumps = [&](std::int64_t to) {
    return to + packet.duration < own.due - kSecond / 10 || to > own.due + 10 * kSecond;
  };
  // The streams reach a jump one after another, and the later ones follow the first.
  if (jumps(time)) {
    time = jumps(packet.dts) ? own.due : packet.dts;
    own.offset = offset_ += time - packet.dts;
    hasJumped_ = true;
  }
  if (packet.pts != AV_NOPTS_VALUE) packet.pts += time - packet.dts;
  packet.dts = time;
  own.due = time + packet.duration;
}

Av<AVPacket> Demuxer::read() {
  // GStreamer's libav plugin takes the log over when a camera makes it load.
  captureFfmpegLog();
  Av<AVPacket> packet = own(av_packet_alloc());
  int result = 0;
  while ((result = av_read_frame(format_.get(), packet.get())) == AVERROR(EAGAIN)) throwIfStopped();
  throwIfStopped();
  if (result < 0) {
    const bool atEnd = format_->pb != nullptr && format_->pb->eof_reached != 0;
    damagedAtEnd_ = damagedAtEnd_ || (result != AVERROR_EOF && !atEnd) ||
                    (format_->pb != nullptr && format_->pb->error < 0);
    return nullptr;
  }
  if ((packet->flags & AV_PKT_FLAG_CORRUPT) != 0) noteDamage(format_->pb);
  const AVStream& stream = *format_->streams[packet->stream_index];
  const AVMediaType type = stream.codecpar->codec_type;
  packet->duration = av_rescale_q(packet->duration, stream.time_base, kNanoseconds);
  const bool follows = mayJump() && packet->dts != AV_NOPTS_VALUE &&
                       (type == AVMEDIA_TYPE_VIDEO || type == AVMEDIA_TYPE_AUDIO);
  packet->pts = timeOf(stream, packet->pts);
  packet->dts = timeOf(stream, packet->dts);
  if (follows) followOn(*packet, stream.codecpar->codec_id);
  reached_ = std::max(reached_, av_sat_add64(std::max(packet->pts, packet->dts), packet->duration));
  return packet;
}

bool Demuxer::seek(const AVStream& stream, std::int64_t time) {
  timelines_.clear();
  return av_seek_frame(format_.get(), stream.index,
                       av_rescale_q(time - offset_, kNanoseconds, stream.time_base),
                       AVSEEK_FLAG_BACKWARD) >= 0;
}

bool Demuxer::isTruncated() const {
  // A transport stream may end anywhere.
  if (damagedAtEnd_ || mayJump()) return !mayJump();
  if (standardInput_ || format_->pb == nullptr) return false;
  const std::string_view container = format_->iformat->name;
  const std::int64_t size = avio_size(format_->pb);
  for (AVStream* stream : std::span(format_->streams, format_->nb_streams)) {
    const AVIndexEntry* last =
        avformat_index_get_entry(stream, avformat_index_get_entries_count(stream) - 1);
    if (last != nullptr && last->pos + last->size > size) return true;
    // AVI and MXF state the video's length in their headers, and pass over a missing end.
    const std::int64_t length = container == "avi"   ? stream->nb_frames
                                : container == "mxf" ? stream->duration
                                                     : 0;
    if (stream->codecpar->codec_type == AVMEDIA_TYPE_VIDEO && length > 2 &&
        reached_ + kSecond / 5 < timeOf(*stream, length - 2))
      return true;
  }
  // Damage that reaches to the end leaves the packets short of the stated duration.
  return damaged_ && format_->duration_estimation_method == AVFMT_DURATION_FROM_STREAM &&
         av_rescale_q(reached_ - offset_ + kSecond / 2, kNanoseconds, {1, AV_TIME_BASE}) <
             format_->duration;
}

}  // namespace platematte::cli
