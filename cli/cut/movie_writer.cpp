extern "C" {
#include <libavutil/timecode.h>
}

#include <algorithm>
#include <future>
#include <map>
#include <numeric>
#include <span>

#include "cut/prores.h"
#include "cut/sound.h"
#include "formats.h"
#include "media/frame_converter.h"

namespace platematte::cli {
namespace {

/// Every usual frame rate is exact in this time base.
constexpr AVRational kTimeBase{1, 120'000};

/// QuickTime counts time in 31 bits, which kTimeBase would fill in five hours. This is the coarsest
/// clock of at least 12 kHz in which both the frames of this rate and a phone's 600ths are exact.
int timescaleFor(AVRational rate) {
  constexpr std::int64_t kCoarsest = 12'000;
  constexpr int kForOddRates = 30'000;
  const std::int64_t exact = std::lcm<std::int64_t>(std::max(rate.num, 1), 600);
  return exact > kTimeBase.den ? kForOddRates
                               : static_cast<int>((kCoarsest + exact - 1) / exact * exact);
}

/// The name of FFmpeg's encoder, and its options if it may hold this many frames.
std::pair<const char*, std::string> encoderOf(Codec codec, int frames) {
  switch (codec) {
    case Codec::prores:
      // It clears a packet of the size that its limit allows, and the usual limit is about four
      // times the raw samples. This one is still above them.
      return {"prores_ks",
              std::string("profile=4444:alpha_bits=16") + (frames < 4 ? ":bits_per_mb=8192" : "")};
    case Codec::png:
      return {"png", "compression_level=3:pred=up"};
    case Codec::vp9:
      return {"libvpx-vp9", "crf=24:b=0:cpu-used=4:row-mt=1:lag-in-frames=" +
                                std::to_string(std::min(frames, 25))};
    case Codec::h264:
      return {"libx264",
              "crf=18:preset=fast:bf=0:rc-lookahead=" + std::to_string(std::min(frames, 30))};
    case Codec::rawvideo:
      return {"rawvideo", ""};
    default:
      return {"ffv1", "g=1"};
  }
}

/// Makes a frame of FFmpeg's show a sample's pixels, for as long as it or a copy of it lives.
void share(const Sample& sample, AVFrame& frame) {
  auto mapped = std::make_unique<gst::MappedFrame>(
      infoOf(sample), gst_sample_get_buffer(sample.get()), GST_MAP_READ);
  const MutableImage image = mapped->mutableImage();
  std::ranges::copy(image.planes, frame.data);
  std::ranges::copy(image.strides, frame.linesize);
  const auto unmap = [](void* self, std::uint8_t*) { delete static_cast<gst::MappedFrame*>(self); };
  frame.buf[0] = av_buffer_create(frame.data[0], infoOf(sample).size, unmap, mapped.get(),
                                  AV_BUFFER_FLAG_READONLY);
  if (frame.buf[0] == nullptr) throw std::bad_alloc();
  std::ignore = mapped.release();
}

void copyTag(const AVDictionary* from, AVDictionary*& to, const char* name) {
  if (const AVDictionaryEntry* tag = av_dict_get(from, name, nullptr, 0))
    av_dict_set(&to, name, tag->value, 0);
}

void copyTrackTags(const AVStream& from, AVStream& to, const Target& target) {
  for (const char* name : {"language", "title", "creation_time"})
    copyTag(from.metadata, to.metadata, name);
  // Some languages have two codes, and FFmpeg knows only one of them in a .mov.
  static const std::map<std::string_view, const char*> kInQuickTime{
      {"deu", "ger"}, {"fre", "fra"}, {"nld", "dut"}, {"swe", "sve"},
      {"zho", "chi"}, {"ell", "gre"}, {"isl", "ice"}, {"cze", "ces"},
      {"rum", "ron"}, {"slo", "slk"}, {"fas", "per"}, {"msa", "may"}};
  const AVDictionaryEntry* language = av_dict_get(to.metadata, "language", nullptr, 0);
  if (target.format == "mov" && language != nullptr && kInQuickTime.contains(language->value))
    av_dict_set(&to.metadata, "language", kInQuickTime.at(language->value), 0);
}

/// The timecode of the first frame that is written, or nothing. Containers keep it on the file, on
/// the video, or on a track of its own.
std::string timecodeOf(const MovieSource& source) {
  const AVDictionaryEntry* tag = av_dict_get(source.stream->metadata, "timecode", nullptr, 0);
  if (tag == nullptr) tag = av_dict_get(source.file->metadata, "timecode", nullptr, 0);
  for (const AVStream* stream : std::span(source.file->streams, source.file->nb_streams)) {
    if (tag == nullptr) tag = av_dict_get(stream->metadata, "timecode", nullptr, 0);
  }
  AVTimecode start;
  if (tag == nullptr ||
      av_timecode_init_from_string(&start, {source.video.fps_n, source.video.fps_d}, tag->value,
                                   nullptr) < 0)
    return "";
  std::array<char, AV_TIMECODE_STR_SIZE> text{};
  return av_timecode_make_string(&start, text.data(), static_cast<int>(source.firstFrame));
}

class MovieWriter : public Writer {
 public:
  MovieWriter(const Target& target, const Destination* destination, const MovieSource& source)
      : target_(target),
        activity_("cannot write " +
                  (destination != nullptr ? inQuotes(destination->name()) : "to standard output")),
        origin_(source.origin) {
    captureFfmpegLog();
    AVFormatContext* file = nullptr;
    check(avformat_alloc_output_context2(&file, nullptr, target.format.c_str(), nullptr),
          activity_);
    file_ = {file, [](AVFormatContext* self) {
               avio_closep(&self->pb);
               avformat_free_context(self);
             }};
    addVideo(source);
    if (source.file != nullptr) addSoundAndTags(source);
    const std::string url =
        destination != nullptr ? "file:" + destination->partial().string() : "pipe:1";
    check(avio_open(&file->pb, url.c_str(), AVIO_FLAG_WRITE), activity_);
    // The sound is handed over in step, so the muxer need not hold frames back for long. Nor may
    // it move them for the sake of an encoder's run-in.
    file->max_interleave_delta = AV_TIME_BASE / 4;
    if (!target.isQuickTime()) file->avoid_negative_ts = AVFMT_AVOID_NEG_TS_DISABLED;
    AVDictionary* options = nullptr;
    av_dict_set_int(&options, "movie_timescale", video_->time_base.den, 0);
    const int result = avformat_write_header(file, &options);
    av_dict_free(&options);
    check(result, activity_);
  }

  void write(Sample frame, Packets sound) override {
    // One frame is encoded while the caller prepares the next.
    if (writing_.valid()) writing_.get();
    queue(std::move(sound));
    writing_ = std::async(std::launch::async,
                          [this, held = std::move(frame)] { encode(toFrame(held).get()); });
  }

  void finish(Packets sound, std::int64_t end) override {
    if (writing_.valid()) writing_.get();
    queue(std::move(sound));
    encode(nullptr);
    long damaged = 0;
    for (auto& [index, track] : sound_) {
      track.finish(end - origin_);
      damaged += track.damaged();
    }
    check(av_write_trailer(file_.get()), activity_);
    check(avio_closep(&file_->pb), activity_);
    if (damaged > 0)
      warn(std::to_string(damaged) + " packets of sound are damaged, and are left out");
  }

 private:
  void addVideo(const MovieSource& source) {
    const Handle<GstCaps> caps = target_.encodedCaps(source.video);
    gst_caps_set_simple(caps.get(), "width", G_TYPE_INT, source.video.width, "height", G_TYPE_INT,
                        source.video.height, nullptr);
    gst_video_info_from_caps(&encoded_, caps.get());
    const int frames = framesAtOnce(encoded_.size);
    const auto [name, options] = encoderOf(target_.codec, frames);
    const AVCodec* codec = avcodec_find_encoder_by_name(name);
    if (codec == nullptr) throw Failure(activity_ + ": this FFmpeg was built without " + name);

    encoder_ = own(avcodec_alloc_context3(codec));
    AVCodecContext& video = *encoder_;
    video.width = encoded_.width;
    video.height = encoded_.height;
    video.pix_fmt = pixelFormatOf(encoded_.finfo->format);
    video.sample_aspect_ratio = {source.video.par_n, source.video.par_d};
    video.framerate = {source.video.fps_n, source.video.fps_d};
    video.time_base = kTimeBase;
    video.field_order = AV_FIELD_PROGRESSIVE;
    limitThreads(video, frames);
    if ((file_->oformat->flags & AVFMT_GLOBALHEADER) != 0)
      video.flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
    setColourTags(source);
    if (encoded_.finfo->h_sub[1] > 0) setSiting(source);
    openCodec(video, options.c_str(), activity_);
    // libvpx starts its threads with the first frame, and does not survive a failure.
    if (target_.codec == Codec::vp9) requireThreads(2 * std::thread::hardware_concurrency() + 2);

    video_ = avformat_new_stream(file_.get(), nullptr);
    if (video_ == nullptr) throw std::bad_alloc();
    check(avcodec_parameters_from_context(video_->codecpar, &video), activity_);
    video_->time_base =
        target_.isQuickTime() ? AVRational{1, timescaleFor(video.framerate)} : kTimeBase;
    video_->avg_frame_rate = video_->r_frame_rate = video.framerate;
    video_->sample_aspect_ratio = video.sample_aspect_ratio;
    video_->disposition = AV_DISPOSITION_DEFAULT;
  }

  /// YUV keeps its tags, or its lack of them. RGB that becomes YUV is BT.709 unless it says more.
  void setColourTags(const MovieSource& source) {
    AVCodecContext& video = *encoder_;
    const bool yuv = GST_VIDEO_INFO_IS_YUV(&encoded_);
    const bool converted = yuv && !GST_VIDEO_INFO_IS_YUV(&source.video);
    const bool ordinary = source.colours.matches({});
    // FFmpeg would write BT.709's curve into a PNG as a gamma that makes viewers brighten it.
    if (target_.codec != Codec::png || !ordinary) {
      video.color_primaries = converted && ordinary ? AVCOL_PRI_BT709 : source.colours.primaries;
      video.color_trc = converted && ordinary ? AVCOL_TRC_BT709 : source.colours.transfer;
    }
    video.colorspace = !yuv ? AVCOL_SPC_RGB : converted ? AVCOL_SPC_BT709 : source.colours.matrix;
    if (target_.codec == Codec::png) video.colorspace = AVCOL_SPC_UNSPECIFIED;
    const bool full = encoded_.colorimetry.range == GST_VIDEO_COLOR_RANGE_0_255;
    video.color_range = full ? AVCOL_RANGE_JPEG : AVCOL_RANGE_MPEG;
  }

  /// Subsampled chroma that goes through the library as such stays where it was. Chroma that is
  /// subsampled here, by the library or by GStreamer, is the mean of its pixels.
  void setSiting(const MovieSource& source) {
    const Handle<GstCaps> keyed = target_.keyedCaps(source.video);
    const std::string_view format =
        gst_structure_get_string(gst_caps_get_structure(keyed.get(), 0), "format");
    const bool across = format == "A420" && source.video.finfo->w_sub[1] > 0;
    const bool down = format == "A420" && source.video.finfo->h_sub[1] > 0;
    if (across && !source.siting) return;
    const Siting given = source.siting.value_or(Siting{});
    const Siting siting{.left = across && given.left, .top = down && given.top};
    encoder_->chroma_sample_location = siting.location();
    encoded_.chroma_site = siting.site();
  }

  void addSoundAndTags(const MovieSource& source) {
    copyTag(source.file->metadata, file_->metadata, "creation_time");
    copyTrackTags(*source.stream, *video_, target_);
    if (const std::string timecode = timecodeOf(source); !timecode.empty())
      av_dict_set(&file_->metadata, "timecode", timecode.c_str(), 0);
    int number = 0;
    for (const AVStream* stream : std::span(source.file->streams, source.file->nb_streams)) {
      if (stream->codecpar->codec_type != AVMEDIA_TYPE_AUDIO) continue;
      ++number;
      try {
        const auto sink = [this](AVPacket& packet, const AVStream& to) { mux(packet, to); };
        const auto added = sound_.try_emplace(stream->index, *source.file, *stream, *file_, target_,
                                              origin_, sink);
        copyTrackTags(*stream, added.first->second.stream(), target_);
      } catch (const Failure& failure) {
        throwIfStopped();
        warn("sound track " + std::to_string(number) + " is left out: " + failure.what());
      }
    }
  }

  void queue(Packets sound) {
    for (Av<AVPacket>& packet : sound) {
      if (const auto track = sound_.find(packet->stream_index); track != sound_.end())
        track->second.add(std::move(packet));
    }
  }

  /// A frame's time in the output. Matroska's milliseconds would make a steady rate look variable
  /// to an editor, so a time within one of a frame of that rate is moved onto it.
  [[nodiscard]] std::int64_t outputTime(std::int64_t time) const {
    const AVRational period = av_inv_q(encoder_->framerate);
    const std::int64_t frames = av_rescale_q(time - origin_, kNanoseconds, period);
    const std::int64_t error = av_rescale_q(frames, period, kNanoseconds) - (time - origin_);
    return std::abs(error) < kSecond / 1000 - 1000
               ? av_rescale_q(frames, period, kTimeBase)
               : av_rescale_q(time - origin_, kNanoseconds, kTimeBase);
  }

  Av<AVFrame> toFrame(const Sample& sample) {
    Av<AVFrame> frame = own(av_frame_alloc());
    frame->width = encoder_->width;
    frame->height = encoder_->height;
    frame->format = encoder_->pix_fmt;
    frame->sample_aspect_ratio = encoder_->sample_aspect_ratio;
    frame->color_primaries = encoder_->color_primaries;
    frame->color_trc = encoder_->color_trc;
    frame->colorspace = encoder_->colorspace;
    frame->color_range = encoder_->color_range;
    frame->chroma_location = encoder_->chroma_sample_location;
    if (infoOf(sample).finfo == encoded_.finfo) {
      share(sample, *frame);
    } else {
      const auto convert = [&](const GstVideoFrame& planes) { convertInto(sample, planes); };
      share(newSample(encoded_, 0, 0, convert), *frame);
    }
    // Even in milliseconds, no two frames may share a time.
    const auto time = static_cast<std::int64_t>(timeOf(sample));
    frame->pts = std::max(outputTime(time), earliest_);
    earliest_ = frame->pts + av_rescale_q_rnd(1, video_->time_base, kTimeBase, AV_ROUND_UP);
    durations_.push_back(outputTime(time + durationOf(sample)) - frame->pts);
    return frame;
  }

  /// Null drains the encoder.
  void encode(const AVFrame* frame) {
    check(avcodec_send_frame(encoder_.get(), frame), activity_);
    const Av<AVPacket> packet = own(av_packet_alloc());
    int result = 0;
    while ((result = avcodec_receive_packet(encoder_.get(), packet.get())) == 0) {
      if (target_.codec == Codec::prores) conformProres(*packet);
      // None of the encoders reorders its frames.
      packet->duration = std::max<std::int64_t>(durations_.at(0), 1);
      durations_.pop_front();
      av_packet_rescale_ts(packet.get(), kTimeBase, kNanoseconds);
      for (auto& [index, track] : sound_) track.writeUpTo(packet->pts);
      mux(*packet, *video_);
    }
    if (result != AVERROR(EAGAIN) && result != AVERROR_EOF) check(result, activity_);
  }

  void mux(AVPacket& packet, const AVStream& stream) {
    packet.stream_index = stream.index;
    av_packet_rescale_ts(&packet, kNanoseconds, stream.time_base);
    check(av_interleaved_write_frame(file_.get(), &packet), activity_);
  }

  const Target& target_;
  std::string activity_;
  std::int64_t origin_;
  std::shared_ptr<AVFormatContext> file_;
  GstVideoInfo encoded_{};
  Av<AVCodecContext> encoder_;
  AVStream* video_ = nullptr;
  std::int64_t earliest_ = 0;           // The next frame may have no earlier time than this.
  std::deque<std::int64_t> durations_;  // These belong to the frames that are in the encoder.
  std::map<int, SoundTrack> sound_;     // The key is the index of the input's stream.
  std::future<void> writing_;  // While it is valid, its thread alone uses the other members.
};

}  // namespace

std::unique_ptr<Writer> makeMovieWriter(const Target& target, const Destination* destination,
                                        const MovieSource& source) {
  return std::make_unique<MovieWriter>(target, destination, source);
}

}  // namespace platematte::cli
