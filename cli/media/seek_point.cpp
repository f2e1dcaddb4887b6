#include "media/seek_point.h"

#include <algorithm>
#include <set>
#include <utility>
#include <vector>

namespace platematte::cli {
namespace {

/// No codec stores a frame further than this from its place in the order of display.
constexpr long kReorderDepth = 32;

bool packetsAreFrames(const AVCodecParameters& video) {
  // Interlaced H.264 may have a packet for each field.
  if (video.codec_id == AV_CODEC_ID_H264) return video.field_order <= AV_FIELD_PROGRESSIVE;
  return (avcodec_descriptor_get(video.codec_id)->props & AV_CODEC_PROP_INTRA_ONLY) != 0 ||
         std::set{AV_CODEC_ID_HEVC, AV_CODEC_ID_AV1,  AV_CODEC_ID_VP8,        AV_CODEC_ID_VP9,
                  AV_CODEC_ID_FFV1, AV_CODEC_ID_PNG,  AV_CODEC_ID_MPEG2VIDEO, AV_CODEC_ID_MPEG4,
                  AV_CODEC_ID_CFHD, AV_CODEC_ID_QTRLE}
             .contains(video.codec_id);
}

bool isShown(const AVPacket& packet, AVCodecID codec) {
  if (packet.size == 0 || (packet.flags & AV_PKT_FLAG_DISCARD) != 0) return false;
  // A VP8 frame that is only a reference lacks the show_frame bit.
  return codec != AV_CODEC_ID_VP8 || (packet.data[0] & 0x10) != 0;
}

/// The decoding times of the frames in an MP4 or AVI file, whose index lists every one.
std::vector<std::int64_t> indexedTimes(const Demuxer& file, AVStream& stream) {
  std::vector<std::int64_t> times;
  const std::string_view container = file.format().iformat->name;
  if (!container.starts_with("mov") && container != "avi") return times;
  for (int i = 0; const AVIndexEntry* entry = avformat_index_get_entry(&stream, i); ++i) {
    if ((entry->flags & AVINDEX_DISCARD_FRAME) == 0 && entry->size > 0)
      times.push_back(file.timeOf(stream, entry->timestamp));
  }
  return times;
}

}  // namespace

std::optional<SeekPoint> findFrame(const std::string& path, int streamIndex, std::int64_t firstTime,
                                   long number) {
  Demuxer file(path);
  AVStream& stream = *file.format().streams[streamIndex];
  const AVCodecID codec = stream.codecpar->codec_id;
  if (!packetsAreFrames(*stream.codecpar)) return std::nullopt;
  const std::vector<std::int64_t> indexed = indexedTimes(file, stream);
  std::set<std::int64_t> latest;                   // The times of the last frames that were read.
  std::map<std::int64_t, std::int64_t> keyframes;  // For a keyframe's time, the time to seek to.
  long count = 0;
  long undecodable = 0;  // A stream that begins between keyframes has packets before frame 0.
  bool jumped = false;
  for (Av<AVPacket> packet; count < number + kReorderDepth && (packet = file.read());) {
    if (packet->stream_index != streamIndex || !isShown(*packet, codec)) continue;
    // MPEG-4 has placeholders of a few bytes, which may or may not give a frame.
    if (packet->pts == AV_NOPTS_VALUE || (codec == AV_CODEC_ID_MPEG4 && packet->size < 10))
      return std::nullopt;
    if (std::exchange(jumped, false)) {
      const auto place = std::find(indexed.begin(), indexed.end(), packet->dts);
      if (place == indexed.end()) return std::nullopt;
      count = std::max(kReorderDepth, place - indexed.begin() - undecodable);
      if (count == kReorderDepth) return std::nullopt;
      latest.clear();
    }
    if (packet->pts < firstTime) {
      ++undecodable;
      continue;
    }
    if (!latest.insert(packet->pts).second) return std::nullopt;
    if (std::ssize(latest) > 2 * kReorderDepth) latest.erase(latest.begin());
    // A transport stream is searched by its decoding times.
    if ((packet->flags & AV_PKT_FLAG_KEY) != 0)
      keyframes[packet->pts] = file.mayJump() ? packet->dts : packet->pts;
    if (std::ssize(keyframes) > 2 * kReorderDepth) keyframes.erase(keyframes.begin());
    // With an index, the packets up to the last keyframe or so need not even be read.
    if (++count == kReorderDepth && codec != AV_CODEC_ID_VP8 && codec != AV_CODEC_ID_MPEG4) {
      const long ahead = std::min(number, std::ssize(indexed)) - kReorderDepth;
      if (ahead > 2 * kReorderDepth) jumped = file.seek(stream, indexed[ahead]);
    }
  }
  number = std::min(number, count - 1);
  if (count - number > std::ssize(latest) || file.isDamaged() || file.hasJumped())
    return std::nullopt;
  const std::int64_t time = *std::prev(latest.end(), count - number);
  const auto after = keyframes.upper_bound(time);
  if (after == keyframes.begin()) return std::nullopt;
  return SeekPoint{number, time, std::prev(after)->second};
}

}  // namespace platematte::cli
