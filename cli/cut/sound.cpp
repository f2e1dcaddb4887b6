#include "cut/sound.h"

#include <algorithm>

#include "cut/sound_copy.h"
#include "media/adts.h"

namespace platematte::cli {
namespace {

/// AAC and Opus hold no more channels than this, in a form that players know.
constexpr int kMostLossyChannels = 8;
/// swresample takes no more.
constexpr int kMostChannels = 64;

/// Weights that deal the channels out in turn, for layouts that swresample cannot mix or would
/// mix with some left out. Each row is one output.
std::vector<double> dealtInTurn(int from, int to) {
  std::vector<double> weights(std::size_t{1} * from * to);
  const int rounds = (from + to - 1) / to;
  for (int channel = 0; channel < from; ++channel)
    weights[std::size_t{1} * (channel % to) * from + channel] = 1.0 / rounds;
  return weights;
}

AVCodecID pcmFor(const AVCodecContext& decoder, const AVOutputFormat& container) {
  if (std::string_view(decoder.codec->name).starts_with("pcm_") &&
      avformat_query_codec(&container, decoder.codec_id, FF_COMPLIANCE_NORMAL) == 1)
    return decoder.codec_id;
  if (av_get_bytes_per_sample(decoder.sample_fmt) <= 2) return AV_CODEC_ID_PCM_S16LE;
  return decoder.bits_per_raw_sample > 24 ? AV_CODEC_ID_PCM_S32LE : AV_CODEC_ID_PCM_S24LE;
}

}  // namespace

SoundTrack::SoundTrack(const AVFormatContext& file, const AVStream& input, AVFormatContext& output,
                       const Target& target, std::int64_t origin, Sink sink)
    : sink_(std::move(sink)),
      origin_(origin),
      tick_(av_rescale_q(1, input.time_base, kNanoseconds)) {
  const AVCodecParameters& sound = *input.codecpar;
  const bool known = sound.sample_rate > 0 && sound.ch_layout.nb_channels > 0;
  const bool copied = known && isCopied(file, input, target);
  if (!copied && avcodec_find_decoder(sound.codec_id) == nullptr)
    throw Failure("its codec, " + codecNameOf(sound) + ", is not supported");
  if (!known) throw Failure("it has no sound that can be decoded");
  if (!copied) openCodecs(sound, output, target);
  stream_ = avformat_new_stream(&output, nullptr);
  if (stream_ == nullptr ||
      (copied ? avcodec_parameters_copy(stream_->codecpar, &sound)
              : avcodec_parameters_from_context(stream_->codecpar, encoder_.get())) < 0)
    throw std::bad_alloc();
  stream_->codecpar->codec_tag = 0;
  stream_->time_base = {1, stream_->codecpar->sample_rate};
  stream_->disposition = input.disposition;
  // QuickTime hides an encoder's run-in behind an edit list, and Matroska only that of Opus.
  // Ranges share no packet, so that they can be joined.
  if (origin == 0 && target.isQuickTime()) {
    earliest_ = -kSecond / 10;
  } else if (origin == 0 && sound.codec_id == AV_CODEC_ID_OPUS) {
    earliest_ = -av_rescale(sound.initial_padding, kSecond, 48'000) - kSecond / 2000;
  }
}

void SoundTrack::openCodecs(const AVCodecParameters& input, const AVFormatContext& output,
                            const Target& target) {
  decoder_ = own(avcodec_alloc_context3(avcodec_find_decoder(input.codec_id)));
  check(avcodec_parameters_to_context(decoder_.get(), &input), "it cannot be decoded");
  decoder_->pkt_timebase = kNanoseconds;
  openCodec(*decoder_, "", "it cannot be decoded");

  const bool opus = target.codec == Codec::vp9;
  const bool lossy = opus || target.codec == Codec::h264;
  const AVCodec* codec = lossy ? avcodec_find_encoder_by_name(opus ? "libopus" : "aac")
                               : avcodec_find_encoder(pcmFor(*decoder_, *output.oformat));
  if (codec == nullptr) throw Failure("this FFmpeg has no encoder for it");
  encoder_ = own(avcodec_alloc_context3(codec));
  const int channels = input.ch_layout.nb_channels;
  if (channels > kMostChannels)
    throw Failure("it has more than " + std::to_string(kMostChannels) + " channels");
  const bool usualRate = input.sample_rate == 44'100 || input.sample_rate == 96'000;
  encoder_->sample_rate = !lossy || (usualRate && !opus) ? input.sample_rate : 48'000;
  encoder_->time_base = {1, encoder_->sample_rate};
  // A PCM encoder takes the sample format that its decoder gives.
  const Av<AVCodecContext> twin = own(avcodec_alloc_context3(avcodec_find_decoder(codec->id)));
  av_channel_layout_default(&twin->ch_layout, channels);
  twin->sample_rate = encoder_->sample_rate;
  if (!lossy) openCodec(*twin, "", "it cannot be encoded");
  encoder_->sample_fmt = !lossy ? twin->sample_fmt : opus ? AV_SAMPLE_FMT_FLT : AV_SAMPLE_FMT_FLTP;
  // Opus has one layout for each number of channels.
  constexpr std::array kLayouts{"mono", "stereo", "3.0", "quad", "5.0", "5.1", "6.1", "7.1"};
  if (lossy) {
    const bool fits = channels <= kMostLossyChannels;
    if (!fits)
      warn("sound with " + std::to_string(channels) +
           " channels is mixed down to stereo; .mov and .mkv keep them all");
    av_channel_layout_from_string(&encoder_->ch_layout, fits ? kLayouts[channels - 1] : "stereo");
    encoder_->bit_rate = (opus ? 80'000 : 128'000) * std::max(encoder_->ch_layout.nb_channels, 2);
  } else {
    const bool named = input.ch_layout.order == AV_CHANNEL_ORDER_NATIVE;
    av_channel_layout_copy(&encoder_->ch_layout, named ? &input.ch_layout : &twin->ch_layout);
  }
  encoder_->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
  openCodec(*encoder_, "", "it cannot be encoded");
  samples_ = {av_audio_fifo_alloc(encoder_->sample_fmt, encoder_->ch_layout.nb_channels, 1),
              av_audio_fifo_free};
  if (!samples_) throw std::bad_alloc();
}

void SoundTrack::add(Av<AVPacket> packet) {
  if (packet->size == 0) return;
  if (packet->pts != AV_NOPTS_VALUE) packet->pts -= origin_;
  // Matroska rounds times to a millisecond, which would make a copy's packets uneven.
  const int samples = decoder_ ? 0 : av_get_audio_frame_duration2(stream_->codecpar, packet->size);
  const std::int64_t length = av_rescale(samples, kSecond, stream_->codecpar->sample_rate);
  if (std::abs(length - packet->duration) <= tick_) packet->duration = length;
  if (packet->pts == AV_NOPTS_VALUE ||
      std::abs(packet->pts - due_) < std::min(tick_, kSecond / 500))
    packet->pts = due_;
  packet->dts = packet->pts;
  due_ = packet->pts + packet->duration;
  waiting_.push_back(std::move(packet));
}

void SoundTrack::writeUpTo(std::int64_t time) {
  while (!waiting_.empty() && waiting_.front()->pts + waiting_.front()->duration <= time)
    writeOldest();
}

void SoundTrack::finish(std::int64_t end) {
  end_ = end;
  while (!waiting_.empty()) writeOldest();
  if (!encoder_) return;
  decode(nullptr);
  encode(true);
  avcodec_send_frame(encoder_.get(), nullptr);
  drainEncoder();
}

void SoundTrack::writeOldest() {
  const Av<AVPacket> packet = std::move(waiting_.front());
  waiting_.pop_front();
  if (packet->pts >= end_) return;
  decoder_ ? decode(packet.get()) : copy(*packet);
}

void SoundTrack::copy(AVPacket& packet) {
  // Muxers want times that rise in their own units, of which a millisecond is the coarsest.
  if (packet.pts < earliest_ || packet.pts < lastCopied_ + kSecond / 1000) return;
  const AVCodecParameters& sound = *stream_->codecpar;
  if (changesSetUp(packet, sound))
    warn("the sound changes its format part-way, and players may lose it from there");
  // The muxer gives up at a packet of a transport stream's AAC that has lost its header.
  if (sound.codec_id == AV_CODEC_ID_AAC && sound.extradata_size == 0 && !hasAdtsHeader(packet)) {
    ++damaged_;
    return;
  }
  lastCopied_ = packet.pts;
  packet.flags = AV_PKT_FLAG_KEY;
  sink_(packet, *stream_);
}

void SoundTrack::decode(const AVPacket* packet) {
  if (avcodec_send_packet(decoder_.get(), packet) < 0) ++damaged_;
  const Av<AVFrame> frame = own(av_frame_alloc());
  while (avcodec_receive_frame(decoder_.get(), frame.get()) == 0) append(*frame);
}

Av<AVFrame> SoundTrack::makeFrame(int samples) const {
  Av<AVFrame> frame = own(av_frame_alloc());
  frame->format = encoder_->sample_fmt;
  frame->sample_rate = encoder_->sample_rate;
  frame->nb_samples = samples;
  if (av_channel_layout_copy(&frame->ch_layout, &encoder_->ch_layout) < 0 ||
      (samples > 0 && av_frame_get_buffer(frame.get(), 0) < 0))
    throw std::bad_alloc();
  return frame;
}

Av<AVFrame> SoundTrack::resampled(AVFrame& decoded) {
  const int from = decoded.ch_layout.nb_channels;
  const int to = encoder_->ch_layout.nb_channels;
  // Channels without names, such as those of ambisonic sound, keep their places if they can.
  const bool named =
      decoded.ch_layout.order == AV_CHANNEL_ORDER_NATIVE && from <= kMostLossyChannels;
  if (!named && from == to) {
    av_channel_layout_copy(&decoded.ch_layout, &encoder_->ch_layout);
  } else if (!named) {
    av_channel_layout_uninit(&decoded.ch_layout);
    av_channel_layout_default(&decoded.ch_layout, from);
  }
  Av<AVFrame> converted = makeFrame(0);
  if (resampler_ && swr_convert_frame(resampler_.get(), converted.get(), &decoded) >= 0)
    return converted;

  // This is the first frame, or the rate or the channels have changed.
  resampler_ = {swr_alloc(), [](SwrContext* resampler) { swr_free(&resampler); }};
  SwrContext* resampler = resampler_ ? resampler_.get() : throw std::bad_alloc();
  const bool dealt = from != to && (!named || to > kMostLossyChannels);
  if (swr_config_frame(resampler, converted.get(), &decoded) >= 0 &&
      (!dealt || swr_set_matrix(resampler, dealtInTurn(from, to).data(), from) >= 0) &&
      swr_init(resampler) >= 0 && swr_convert_frame(resampler, converted.get(), &decoded) >= 0)
    return converted;
  resampler_.reset();
  return nullptr;
}

void SoundTrack::append(AVFrame& decoded) {
  const Av<AVFrame> converted = resampled(decoded);
  if (!converted) {
    ++damaged_;
    return;
  }
  const auto store = [&](const AVFrame& frame) {
    if (av_audio_fifo_write(samples_.get(), reinterpret_cast<void**>(frame.extended_data),
                            frame.nb_samples) < 0)
      throw std::bad_alloc();
  };
  // To stay in step, a gap of more than 10 ms becomes silence, and an overlap is dropped.
  const int rate = encoder_->sample_rate;
  const bool timed = decoded.pts != AV_NOPTS_VALUE;
  const std::int64_t start = timed ? av_rescale(std::min(decoded.pts, end_), rate, kSecond) : 0;
  if (!encoded_ && start + converted->nb_samples <= 0) return;
  const int tolerance = encoded_ ? rate / 100 : 0;
  if (!encoded_) encoded_ = std::max<std::int64_t>(start, 0);
  std::int64_t gap = timed ? start - *encoded_ - av_audio_fifo_size(samples_.get()) : 0;
  if (std::abs(gap) <= tolerance) gap = 0;
  while (gap > 0) {
    const Av<AVFrame> silence = makeFrame(static_cast<int>(std::min<std::int64_t>(gap, rate)));
    av_samples_set_silence(silence->extended_data, 0, silence->nb_samples,
                           silence->ch_layout.nb_channels, encoder_->sample_fmt);
    store(*silence);
    encode(false);
    gap -= silence->nb_samples;
  }
  store(*converted);
  av_audio_fifo_drain(samples_.get(),
                      static_cast<int>(std::min<std::int64_t>(-gap, converted->nb_samples)));
  encode(false);
}

void SoundTrack::encode(bool last) {
  const int size = encoder_->frame_size > 0 ? encoder_->frame_size : 1024;
  while (encoded_) {
    const std::int64_t room = av_rescale(end_, encoder_->sample_rate, kSecond) - *encoded_;
    const auto count =
        static_cast<int>(std::min<std::int64_t>({size, av_audio_fifo_size(samples_.get()), room}));
    if (count < (last ? 1 : size)) return;
    const Av<AVFrame> frame = makeFrame(count);
    av_audio_fifo_read(samples_.get(), reinterpret_cast<void**>(frame->extended_data), count);
    frame->pts = *encoded_;
    *encoded_ += count;
    check(avcodec_send_frame(encoder_.get(), frame.get()), "cannot encode the sound");
    drainEncoder();
  }
}

void SoundTrack::drainEncoder() {
  const Av<AVPacket> packet = own(av_packet_alloc());
  while (avcodec_receive_packet(encoder_.get(), packet.get()) == 0) {
    av_packet_rescale_ts(packet.get(), encoder_->time_base, kNanoseconds);
    sink_(*packet, *stream_);
  }
}

}  // namespace platematte::cli
