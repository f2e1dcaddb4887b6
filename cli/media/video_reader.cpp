#include "media/video_reader.h"

extern "C" {
#include <libavutil/opt.h>
}

#include <cstring>
#include <span>
#include <utility>

#include "common/names.h"
#include "media/seek_point.h"

namespace platematte::cli {
namespace {

/// To decode this many frames costs about as much as to find a keyframe and decode from there.
constexpr long kShortestSeek = 50;

const AVCodec* decoderOf(const AVStream& stream) {
  // Only libvpx decodes a WebM's alpha.
  const AVCodecID id = stream.codecpar->codec_id;
  const AVCodec* withAlpha =
      avcodec_find_decoder_by_name(id == AV_CODEC_ID_VP8 ? "libvpx" : "libvpx-vp9");
  const bool announced = av_dict_get(stream.metadata, "alpha_mode", nullptr, 0) != nullptr;
  return announced && withAlpha != nullptr && withAlpha->id == id ? withAlpha
                                                                  : avcodec_find_decoder(id);
}

/// Chooses as ffmpeg does: the largest picture, with a preference for the default track.
AVStream* chooseVideo(const AVFormatContext& file, const std::string& name) {
  AVStream* best = nullptr;
  const auto score = [](const AVStream* stream) {
    const bool preferred = (stream->disposition & AV_DISPOSITION_DEFAULT) != 0;
    return std::pair(decoderOf(*stream) != nullptr,
                     std::int64_t{stream->codecpar->width} * stream->codecpar->height +
                         (preferred ? 5'000'000 : 0));
  };
  for (AVStream* stream : std::span(file.streams, file.nb_streams)) {
    // FFmpeg would also show an album's cover, and a text file as a terminal draws it.
    const bool video = stream->codecpar->codec_type == AVMEDIA_TYPE_VIDEO &&
                       (stream->disposition & AV_DISPOSITION_ATTACHED_PIC) == 0 &&
                       stream->codecpar->codec_id != AV_CODEC_ID_ANSI;
    if (video && (best == nullptr || score(stream) > score(best))) best = stream;
  }
  if (best == nullptr) throw Failure(inQuotes(name) + " holds no video");
  if (decoderOf(*best) == nullptr)
    throw Failure("the video codec of " + inQuotes(name) + ", " + codecNameOf(*best->codecpar) +
                  ", is not supported");
  return best;
}

Orientation orientationOf(const AVFrame& frame, const AVStream& stream) {
#if LIBAVCODEC_VERSION_INT >= AV_VERSION_INT(60, 31, 0)
  const AVPacketSideData* found =
      av_packet_side_data_get(stream.codecpar->coded_side_data, stream.codecpar->nb_coded_side_data,
                              AV_PKT_DATA_DISPLAYMATRIX);
  const std::uint8_t* bytes = found != nullptr ? found->data : nullptr;
#else
  const std::uint8_t* bytes = av_stream_get_side_data(&stream, AV_PKT_DATA_DISPLAYMATRIX, nullptr);
#endif
  if (const AVFrameSideData* own = av_frame_get_side_data(&frame, AV_FRAME_DATA_DISPLAYMATRIX))
    bytes = own->data;
  // The matrix shows the pixel (x, y) at (m0 x + m3 y, m1 x + m4 y).
  std::array<std::int32_t, 9> m{1, 0, 0, 0, 1};
  if (bytes != nullptr) std::memcpy(m.data(), bytes, sizeof m);
  const bool transposed = std::llabs(m[1]) > std::llabs(m[0]);
  return {transposed, m[transposed ? 3 : 0] < 0, m[transposed ? 1 : 4] < 0};
}

/// FFmpeg's EXR decoder passes over rows that it cannot read. So its frames are marked with NaN
/// beforehand, and one in which that is left is damaged.
int getMarkedBuffer(AVCodecContext* decoder, AVFrame* frame, int flags) {
  const int result = avcodec_default_get_buffer2(decoder, frame, flags);
  if (result >= 0)
    std::memset(frame->data[0], 0xFF, std::size_t{1} * frame->linesize[0] * frame->height);
  return result;
}

bool hasMarkedRows(const AVFrame& frame) {
  for (std::ptrdiff_t y = 0; y < frame.height; ++y) {
    if (std::memcmp(frame.data[0] + y * frame.linesize[0], "\xFF\xFF\xFF\xFF", 4) == 0) return true;
  }
  return false;
}

/// Gives a frame the container's colour tags where it has none of its own.
void completeTags(AVFrame& frame, const AVCodecParameters& stream) {
  // In all three lists 2 is "unspecified", and a ProRes frame may say 0 for that.
  const auto complete = [](auto& own, auto given) {
    if (own == 0 || own == 2) own = given == 0 ? static_cast<decltype(given)>(2) : given;
  };
  complete(frame.color_primaries, stream.color_primaries);
  complete(frame.color_trc, stream.color_trc);
  complete(frame.colorspace, stream.color_space);
  if (frame.color_range == AVCOL_RANGE_UNSPECIFIED) frame.color_range = stream.color_range;
  if (frame.chroma_location == AVCHROMA_LOC_UNSPECIFIED)
    frame.chroma_location = stream.chroma_location;
}

/// Whether a packet of a bare stream has a run of zeros that no encoder would write. In the MPEG
/// codecs, such a run is padding, which only a start code may follow. That ends with a 1.
bool hasWipedPart(const AVPacket& packet, AVCodecID codec) {
  constexpr std::array kMpeg{AV_CODEC_ID_H264, AV_CODEC_ID_HEVC, AV_CODEC_ID_MPEG1VIDEO,
                             AV_CODEC_ID_MPEG2VIDEO, AV_CODEC_ID_MPEG4};
  if (std::ranges::count(kMpeg, codec) == 0) return false;
  constexpr int kRun = 64;
  const std::uint8_t* at = packet.data;
  const std::uint8_t* end = at + packet.size;
  while ((at = std::search_n(at, end, kRun, 0)) != end) {
    at = std::find_if(at, end, [](std::uint8_t byte) { return byte != 0; });
    if (at != end && *at != 1) return true;
  }
  return false;
}

}  // namespace

VideoReader::VideoReader(std::string name, const Options& options)
    : name_(std::move(name)), options_(options) {
  open();
}

void VideoReader::open() {
  kept_.clear();
  stream_ = chooseVideo(demuxer_.emplace(name_, options_.picture).format(), name_);
  if (stream_->codecpar->width > 0)
    checkPictureSize(stream_->codecpar->width, std::max(stream_->codecpar->height, 1));
  decoder_ = own(avcodec_alloc_context3(decoderOf(*stream_)));
  const std::string activity = "cannot decode " + inQuotes(name_);
  check(avcodec_parameters_to_context(decoder_.get(), stream_->codecpar), activity);
  decoder_->pkt_timebase = kNanoseconds;
  lostReferences_.listenTo(*decoder_);
  // The demuxers of bare streams are those that can be given a rate.
  bare_ = format().iformat->priv_class != nullptr &&
          av_opt_find(format().priv_data, "framerate", nullptr, 0, 0) != nullptr;
  decoder_->max_pixels = kMaxPixels + kMaxPixels / 8;  // Decoders count their padding too.
  const bool exr = decoder_->codec_id == AV_CODEC_ID_EXR;
  if (exr) decoder_->get_buffer2 = getMarkedBuffer;
  // A thread has a frame of up to 16 bits, and side data of about that size.
  if (!options_.picture)
    limitThreads(*decoder_, framesAtOnce(std::size_t{6} * decoder_->width * decoder_->height));
  openCodec(*decoder_, "", activity);
  decoded_ = 0;
  pending_ = decode();
  if (pending_ && !(exr && hasMarkedRows(*pending_))) return;
  if (lastError_ == AVERROR_PATCHWELCOME || lastError_ == AVERROR(ENOSYS))
    throw Failure(inQuotes(name_) + " is a kind of " + decoder_->codec->name +
                  " that is not supported");
  if (name_ != kStandardStream && containerOf(name_).empty())
    throw Failure(inQuotes(name_) + " holds no video in a format that is supported");
  throw Failure(inQuotes(name_) + " is cut short or damaged: it has no frame that can be decoded");
}

void VideoReader::describe(AVFrame& first) {
  // A stream may begin between keyframes, and what came before it is not lost.
  lostReferences_.clear();
  statesRate_ = !bare_ || decoder_->framerate.num > 0;
  rate_ = !bare_        ? av_guess_frame_rate(&demuxer_->format(), stream_, &first)
          : statesRate_ ? decoder_->framerate
                        : options_.rate;
  if (rate_.num <= 0 || rate_.den <= 0) rate_ = {25, 1};
  firstTime_ = first.best_effort_timestamp != AV_NOPTS_VALUE ? first.best_effort_timestamp : 0;
  shift_ = bare_ || firstTime_ < 0 ? -firstTime_ : 0;
  time_ = -1;
  duration_ = 0;

  const std::uint64_t flags = av_pix_fmt_desc_get(static_cast<AVPixelFormat>(first.format))->flags;
  colours_ = {
      first.color_primaries, first.color_trc,
      (flags & AV_PIX_FMT_FLAG_RGB) != 0 || options_.picture ? AVCOL_SPC_RGB : first.colorspace};
  // OpenEXR is linear light. DPX files say that they are when they mean that they are not log.
  if (decoder_->codec_id == AV_CODEC_ID_EXR) colours_.transfer = AVCOL_TRC_LINEAR;
  if (decoder_->codec_id == AV_CODEC_ID_DPX) colours_ = {.matrix = AVCOL_SPC_RGB};
  const AVFrameSideData* icc = av_frame_get_side_data(&first, AV_FRAME_DATA_ICC_PROFILE);
  if (icc != nullptr && options_.picture)
    colours_.setProfile({reinterpret_cast<const char*>(icc->data), icc->size});

  first.sample_aspect_ratio = av_guess_sample_aspect_ratio(&demuxer_->format(), stream_, &first);
  const Orientation orientation = options_.orientation.value_or(orientationOf(first, *stream_));
  turned_ = orientation.turns();
  converter_.emplace(first, orientation, rate_, options_.picture);
}

void VideoReader::stamp(AVFrame& frame) {
  const std::int64_t due = time_ < 0 ? 0 : time_ + duration_;
  const std::int64_t given = frame.best_effort_timestamp;
  // GIF and AVI give some frames the time of the one before, or none.
  const bool usable = statesRate_ && given != AV_NOPTS_VALUE && given + shift_ > time_;
  const std::int64_t time = usable ? given + shift_ : due;
  if (time_ >= 0 && time > due) skipped_ += (time - due + duration_ / 2) / duration_;
  if (frame.decode_error_flags != 0 || (frame.flags & AV_FRAME_FLAG_CORRUPT) != 0) ++concealed_;
#if LIBAVUTIL_VERSION_MAJOR >= 58
  const std::int64_t stated = frame.duration;
#else
  const std::int64_t stated = frame.pkt_duration;
#endif
  // Matroska rounds a frame's duration down to a millisecond.
  const std::int64_t usual = std::max<std::int64_t>(av_rescale(kSecond, rate_.den, rate_.num), 1);
  duration_ =
      statesRate_ && stated > 0 && std::abs(stated - usual) > kSecond / 1000 ? stated : usual;
  // A browser's recording has no rate, for which FFmpeg gives that of its clock.
  if (duration_ <= kSecond / 1000 && statesRate_ && time_ >= 0) duration_ = time - time_;
  time_ = time;
}

Av<AVFrame> VideoReader::decode() {
  Av<AVFrame> frame = own(av_frame_alloc());
  for (bool draining = false;;) {
    throwIfStopped();
    int result = avcodec_receive_frame(decoder_.get(), frame.get());
    if (result == 0) break;
    if (result == AVERROR_EOF || (draining && result == AVERROR(EAGAIN))) return nullptr;
    if (result == AVERROR(EAGAIN)) {
      Av<AVPacket> packet = demuxer_->read();
      draining = !packet;
      const bool video = draining || (packet->stream_index == stream_->index && packet->size > 0);
      if (bare_ && packet && hasWipedPart(*packet, decoder_->codec_id)) wiped_ = true;
      result = video ? avcodec_send_packet(decoder_.get(), packet.get()) : 0;
      if (packet && format().streams[packet->stream_index]->codecpar->codec_type == options_.keep)
        kept_.push_back(std::move(packet));
    }
    if (result == AVERROR(ENOMEM)) throw std::bad_alloc();
    if (result >= 0 || result == AVERROR_EOF) continue;
    lastError_ = result;
    ++refused_;
  }
  completeTags(*frame, *stream_->codecpar);
  if (decoded_++ == 0) describe(*frame);
  stamp(*frame);
  return frame;
}

Sample VideoReader::next() {
  if (Av<AVFrame> frame = pending_ ? std::move(pending_) : decode())
    return converter_->convert(std::move(frame), time_, duration_);
  if (demuxer_->isTruncated()) throw CutShort(inQuotes(name_) + " is cut short");
  return nullptr;
}

void VideoReader::forgetDamage() {
  refused_ = skipped_ = concealed_ = 0;
  wiped_ = false;
  lostReferences_.clear();
}

bool VideoReader::jumpTo(std::int64_t keyframe) {
  avcodec_flush_buffers(decoder_.get());
  kept_.clear();
  time_ = -1;
  return demuxer_->seek(*stream_, keyframe);
}

void VideoReader::seek(long number) {
  if (number < position()) open();
  if (number == position()) return;
  const auto skip = [&] {
    while (!kept_.empty() && kept_.front()->pts < time_ - shift_ - kSecond) kept_.pop_front();
    return decode() != nullptr;
  };
  const bool far = number - decoded_ > kShortestSeek && statesRate_ && name_ != kStandardStream;
  if (const auto point =
          far ? findFrame(name_, stream_->index, firstTime_, number - 1) : std::nullopt) {
    const bool sought = jumpTo(point->keyframe);
    while (sought && time_ < point->time + shift_ && skip()) continue;
    decoded_ = point->number + 1;
    // If the frame has not come up, only decoding from the start is sure to count right.
    if (time_ != point->time + shift_) open();
  }
  pending_.reset();
  while (decoded_ < number && skip()) continue;
  forgetDamage();
}

void VideoReader::seekNear(std::int64_t elapsed) {
  // Without an index, the first frame that can be decoded may lie after the time that was sought.
  for (std::int64_t lead = 0; statesRate_ && lead < elapsed; lead = 3 * lead + 2 * kSecond) {
    if (!jumpTo(firstTime_ + elapsed - lead)) break;
    pending_ = decode();
    if (pending_ && pending_->best_effort_timestamp == AV_NOPTS_VALUE) break;
    const std::int64_t reached = time_ - shift_ - firstTime_;
    if (!pending_ || reached > elapsed) continue;
    if (reached <= 0) break;
    decoded_ = av_rescale_q(reached, kNanoseconds, av_inv_q(meanRate())) + 1;
    forgetDamage();
    return;
  }
  open();
}

AVRational VideoReader::meanRate() const {
  const AVRational mean = stream_->avg_frame_rate;
  return statesRate_ && mean.num > 0 && mean.den > 0 ? mean : rate_;
}

std::deque<Av<AVPacket>> VideoReader::takePackets() {
  for (const Av<AVPacket>& packet : kept_) {
    if (packet->pts != AV_NOPTS_VALUE) packet->pts += shift_;
  }
  return std::exchange(kept_, {});
}

std::optional<double> VideoReader::progress() const {
  if (format().duration <= 0) return std::nullopt;
  return static_cast<double>(time_ + duration_) / kSecond * AV_TIME_BASE / format().duration;
}

std::string VideoReader::damage() const {
  if (bare_ && (wiped_ || lostReferences_.any() || refused_ + concealed_ > 0))
    return inQuotes(name_) +
           " is damaged: frames may be missing, and it has no times to count them by";
  // In a sound file, a gap in the times is only a variable frame rate.
  if (!demuxer_->isDamaged() && refused_ + concealed_ == 0) return "";
  const long missing = std::max(refused_, skipped_);
  if (missing + concealed_ == 0) return "";
  return inQuotes(name_) + " is damaged: about " + std::to_string(missing) +
         " of its frames are missing, and " + std::to_string(concealed_) + " have errors";
}

}  // namespace platematte::cli
