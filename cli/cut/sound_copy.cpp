#include "cut/sound_copy.h"

#include <map>
#include <optional>
#include <set>
#include <span>

#include "media/adts.h"
#include "media/demuxer.h"

namespace platematte::cli {
namespace {

/// Whether players and editors take this codec in the container. FFmpeg's muxers would take more,
/// such as Opus in a .mov. PCM is never copied, so that it can be cut to the sample.
bool playersTake(AVCodecID codec, const std::string& format) {
  static const std::map<std::string, std::set<std::string_view>> kTaken{
      {"mov", {"aac", "ac3", "eac3", "alac", "mp2", "mp3", "amr_nb", "amr_wb"}},
      {"mp4", {"aac", "ac3", "eac3", "alac", "mp2", "mp3", "opus"}},
      {"webm", {"opus", "vorbis"}},
      {"matroska",
       {"aac", "ac3", "eac3", "alac", "mp2", "mp3", "opus", "vorbis", "flac", "dts", "tta",
        "wmav2"}},
      {"nut", {}}};
  return kTaken.at(format).contains(avcodec_get_name(codec));
}

/// A muxer has rules of its own, such as no MP3 below 16 kHz in MP4. So it is tried, in memory.
bool muxerTakes(const AVCodecParameters& sound, const std::string& format) {
  AVFormatContext* file = nullptr;
  if (avformat_alloc_output_context2(&file, nullptr, format.c_str(), nullptr) < 0) return false;
  const std::shared_ptr<AVFormatContext> owner(file, [](AVFormatContext* self) {
    std::uint8_t* written = nullptr;
    if (self->pb != nullptr) avio_close_dyn_buf(self->pb, &written);
    av_free(written);
    avformat_free_context(self);
  });
  const AVStream* stream = avformat_new_stream(file, nullptr);
  if (stream == nullptr || avcodec_parameters_copy(stream->codecpar, &sound) < 0 ||
      avio_open_dyn_buf(&file->pb) < 0)
    throw std::bad_alloc();
  stream->codecpar->codec_tag = 0;
  return avformat_write_header(file, nullptr) >= 0;
}

/// Whether all of a track of AAC has one profile, rate and set of channels.
bool keepsItsFormat(const AVFormatContext& file, int track) {
  // What cannot be read twice may hold anything.
  if (file.pb == nullptr || (file.pb->seekable & AVIO_SEEKABLE_NORMAL) == 0) return false;
  Demuxer ahead(std::string(file.url).substr(std::string_view("file:").size()));
  for (AVStream* stream : std::span(ahead.format().streams, ahead.format().nb_streams)) {
    if (stream->index != track) stream->discard = AVDISCARD_ALL;
  }
  std::optional<unsigned> first;
  while (const Av<AVPacket> packet = ahead.read()) {
    if (packet->stream_index != track) continue;
    if (changesSetUp(*packet, *file.streams[track]->codecpar)) return false;
    if (!hasAdtsHeader(*packet)) continue;
    const unsigned format = adtsFormat(*packet);
    if (first.value_or(format) != format) return false;
    first = format;
  }
  return true;
}

}  // namespace

bool isCopied(const AVFormatContext& file, const AVStream& track, const Target& target) {
  const AVCodecParameters& sound = *track.codecpar;
  if (!playersTake(sound.codec_id, target.format) || !muxerTakes(sound, target.format))
    return false;
  if (sound.codec_id != AV_CODEC_ID_AAC) return true;
  // A transport stream's AAC has its header in each packet, and a pipe's is needed at the start.
  const bool headless = sound.extradata_size == 0;
  if (headless && target.piped) return false;
  // The output states the format once. Broadcasts and live streams change it as they go.
  const bool streamed = headless || std::string_view(file.iformat->name).ends_with("flv");
  return !streamed || keepsItsFormat(file, track.index);
}

bool changesSetUp(const AVPacket& packet, const AVCodecParameters& sound) {
  std::size_t size = 0;
  const std::uint8_t* setUp = av_packet_get_side_data(&packet, AV_PKT_DATA_NEW_EXTRADATA, &size);
  return setUp != nullptr && sound.extradata_size > 0 &&
         !std::ranges::equal(std::span(setUp, size),
                             std::span(sound.extradata, sound.extradata_size));
}

}  // namespace platematte::cli
