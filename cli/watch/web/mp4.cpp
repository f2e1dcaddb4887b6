#include "watch/web/mp4.h"

#include <functional>

#include "media/demuxer.h"

namespace platematte::cli {
namespace {

constexpr const char* kActivity = "the clip cannot be converted";
constexpr AVRational kTicks{1, 90'000};
/// Recoded clips are no larger than this, so that they are soon ready.
constexpr double kLongestSide = 1280;

/// The packets of a clip, with their times in ticks.
class ClipReader {
 public:
  ClipReader(const Mp4Source& source, const std::atomic<bool>& cancelled)
      : demuxer_(source.clip), bytes_(source.bytes), cancelled_(cancelled) {
    if (demuxer_.format().nb_streams == 0) throw Failure("the clip holds no video");
  }

  [[nodiscard]] const AVStream& stream() const { return *demuxer_.format().streams[0]; }

  /// Null at the end.
  Av<AVPacket> next() {
    if (cancelled_) throw CutShort("interrupted");
    Av<AVPacket> packet = demuxer_.read();
    if (!packet || packet->pos + packet->size > bytes_) return nullptr;
    av_packet_rescale_ts(packet.get(), kNanoseconds, kTicks);
    packet->pts = std::max<std::int64_t>(packet->pts, 0);
    return packet;
  }

 private:
  Demuxer demuxer_;
  std::int64_t bytes_;
  const std::atomic<bool>& cancelled_;
};

class Mp4Writer {
 public:
  Mp4Writer(const std::string& target, const std::function<void(AVCodecParameters&)>& describe) {
    const std::string url = "file:" + target;
    AVFormatContext* file = nullptr;
    check(avformat_alloc_output_context2(&file, nullptr, "mp4", url.c_str()), kActivity);
    file_.reset(file);
    AVStream* stream = avformat_new_stream(file, nullptr);
    if (stream == nullptr) throw std::bad_alloc();
    describe(*stream->codecpar);
    stream->time_base = kTicks;
    stream->sample_aspect_ratio = stream->codecpar->sample_aspect_ratio;
    check(avio_open(&file->pb, url.c_str(), AVIO_FLAG_WRITE), kActivity);
    AVDictionary* options = nullptr;
    av_dict_set(&options, "movflags", "faststart", 0);
    const int result = avformat_write_header(file, &options);
    av_dict_free(&options);
    check(result, kActivity);
  }

  void write(AVPacket& packet) {
    packet.stream_index = 0;
    av_packet_rescale_ts(&packet, kTicks, file_->streams[0]->time_base);
    check(av_write_frame(file_.get(), &packet), kActivity);
  }

  void finish() {
    if (file_->streams[0]->nb_frames == 0) throw Failure("the clip holds no pictures");
    check(av_write_trailer(file_.get()), kActivity);
    check(avio_closep(&file_->pb), kActivity);
  }

 private:
  struct Close {
    void operator()(AVFormatContext* file) const {
      avio_closep(&file->pb);
      avformat_free_context(file);
    }
  };
  std::unique_ptr<AVFormatContext, Close> file_;
};

/// Matroska has no decoding times. Those that MP4 needs rise, and none is after its packet is
/// shown: so they are the times of showing, sorted, less the longest wait.
std::vector<std::int64_t> decodingTimes(ClipReader& clip) {
  std::vector<std::int64_t> shown;
  while (const Av<AVPacket> packet = clip.next()) shown.push_back(packet->pts);
  std::vector<std::int64_t> times = shown;
  std::ranges::sort(times);
  std::int64_t wait = 0;
  for (std::size_t i = 1; i < times.size(); ++i) {
    times[i] = std::max(times[i], times[i - 1] + 1);
    wait = std::max(wait, times[i] - shown[i]);
  }
  for (std::int64_t& time : times) time -= wait;
  return times;
}

void copy(ClipReader& clip, const std::vector<std::int64_t>& times, const std::string& target) {
  Mp4Writer writer(target, [&](AVCodecParameters& video) {
    check(avcodec_parameters_copy(&video, clip.stream().codecpar), kActivity);
    // Apple's players know H.265 only by this name.
    video.codec_tag = video.codec_id == AV_CODEC_ID_HEVC ? MKTAG('h', 'v', 'c', '1') : 0;
    if (clip.stream().sample_aspect_ratio.num > 0)
      video.sample_aspect_ratio = clip.stream().sample_aspect_ratio;
  });
  for (const std::int64_t time : times) {
    const Av<AVPacket> packet = clip.next();
    if (!packet) break;
    packet->dts = time;
    writer.write(*packet);
  }
  writer.finish();
}

/// An encoder of H.264 with square pixels.
Av<AVCodecContext> encoderFor(const AVStream& stream) {
  const AVCodec* codec = avcodec_find_encoder_by_name("libx264");
  if (codec == nullptr) throw Failure("this FFmpeg has no libx264 with which to recode the clip");
  Av<AVCodecContext> encoder = own(avcodec_alloc_context3(codec));
  const AVCodecParameters& video = *stream.codecpar;
  const AVRational pixel =
      stream.sample_aspect_ratio.num > 0 ? stream.sample_aspect_ratio : video.sample_aspect_ratio;
  const double width = video.width * (pixel.num > 0 ? av_q2d(pixel) : 1);
  const double scale = std::min(kLongestSide / std::max<double>(width, video.height), 1.0);
  const auto even = [&](double side) { return std::max(static_cast<int>(side * scale) & ~1, 2); };
  encoder->width = even(width);
  encoder->height = even(video.height);
  encoder->pix_fmt = AV_PIX_FMT_YUV420P;
  encoder->color_range = AVCOL_RANGE_MPEG;
  // The scaler leaves the matrix as it is.
  const bool tagged = video.color_space != AVCOL_SPC_UNSPECIFIED && video.color_space != 0;
  encoder->colorspace = tagged ? video.color_space : AVCOL_SPC_BT470BG;
  encoder->time_base = kTicks;
  // Without a rate, x264 takes that of the clock, and marks a level that no phone has.
  encoder->framerate = {25, 1};
  encoder->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
  openCodec(*encoder, "preset=superfast:bf=0:g=50:threads=1", kActivity);
  return encoder;
}

void recode(ClipReader& clip, const std::string& target) {
  const Av<AVCodecContext> decoder =
      own(avcodec_alloc_context3(avcodec_find_decoder(clip.stream().codecpar->codec_id)));
  check(avcodec_parameters_to_context(decoder.get(), clip.stream().codecpar), kActivity);
  openCodec(*decoder, "", kActivity);
  const Av<AVCodecContext> encoder = encoderFor(clip.stream());
  Mp4Writer writer(target, [&](AVCodecParameters& video) {
    check(avcodec_parameters_from_context(&video, encoder.get()), kActivity);
  });

  const auto encode = [&](const AVFrame* frame) {
    check(avcodec_send_frame(encoder.get(), frame), kActivity);
    const Av<AVPacket> packet = own(av_packet_alloc());
    while (avcodec_receive_packet(encoder.get(), packet.get()) == 0) {
      // The muxer uses it for the last packet alone, which would otherwise not be shown.
      packet->duration = av_rescale_q(1, av_inv_q(encoder->framerate), kTicks);
      writer.write(*packet);
    }
  };
  const Av<AVFrame> frame = own(av_frame_alloc());
  Av<SwsContext> scaler;
  std::int64_t time = -1;
  for (bool more = true; more;) {
    const Av<AVPacket> packet = clip.next();
    more = packet != nullptr;
    // A damaged picture is passed over, as a player would.
    avcodec_send_packet(decoder.get(), packet.get());
    while (avcodec_receive_frame(decoder.get(), frame.get()) == 0) {
      scaler = own(sws_getCachedContext(scaler.release(), frame->width, frame->height,
                                        static_cast<AVPixelFormat>(frame->format), encoder->width,
                                        encoder->height, encoder->pix_fmt, SWS_BILINEAR, nullptr,
                                        nullptr, nullptr));
      const Av<AVFrame> scaled = own(av_frame_alloc());
      scaled->width = encoder->width;
      scaled->height = encoder->height;
      scaled->format = encoder->pix_fmt;
      check(av_frame_get_buffer(scaled.get(), 0), kActivity);
      sws_scale(scaler.get(), frame->data, frame->linesize, 0, frame->height, scaled->data,
                scaled->linesize);
      scaled->pts = time = std::max(frame->best_effort_timestamp, time + 1);
      encode(scaled.get());
    }
  }
  encode(nullptr);
  writer.finish();
}

}  // namespace

void writeMp4(const Mp4Source& source, const std::string& target,
              const std::atomic<bool>& cancelled) {
  ClipReader clip(source, cancelled);
  const AVCodecParameters& video = *clip.stream().codecpar;
  const bool plain = video.format == AV_PIX_FMT_YUV420P || video.format == AV_PIX_FMT_YUVJ420P;
  if (source.recode || !plain ||
      (video.codec_id != AV_CODEC_ID_H264 && video.codec_id != AV_CODEC_ID_HEVC)) {
    recode(clip, target);
    return;
  }
  ClipReader ahead(source, cancelled);
  copy(clip, decodingTimes(ahead), target);
}

}  // namespace platematte::cli
