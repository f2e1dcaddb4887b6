#pragma once

// FFmpeg's headers, owners for its objects, and its errors as exceptions.

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/imgutils.h>
#include <libswscale/swscale.h>
}

#include <algorithm>
#include <array>
#include <memory>
#include <thread>

#include "common/errors.h"

namespace platematte::cli {

struct AvFree {
  void operator()(AVCodecContext* codec) const { avcodec_free_context(&codec); }
  void operator()(AVFormatContext* input) const { avformat_close_input(&input); }
  void operator()(AVFrame* frame) const { av_frame_free(&frame); }
  void operator()(AVPacket* packet) const { av_packet_free(&packet); }
  void operator()(SwsContext* scaler) const { sws_freeContext(scaler); }
};
template <class Object>
using Av = std::unique_ptr<Object, AvFree>;

/// Takes over what one of FFmpeg's allocators has returned.
template <class Object>
Av<Object> own(Object* object) {
  return Av<Object>(object != nullptr ? object : throw std::bad_alloc());
}

/// The time base of every packet and frame that is read, which is also GStreamer's.
constexpr AVRational kNanoseconds{1, 1'000'000'000};
constexpr std::int64_t kSecond = kNanoseconds.den;

/// Throws "`activity`: cause" for one of FFmpeg's error codes.
inline void check(int result, const std::string& activity) {
  if (result >= 0) return;
  std::array<char, AV_ERROR_MAX_STRING_SIZE> cause{};
  throw Failure(activity + ": " + av_make_error_string(cause.data(), cause.size(), result));
}

/// Opens a codec with options of the form "a=1:b=2". Codecs give all sorts of codes when their
/// threads cannot start, so that cause is looked for first.
inline void openCodec(AVCodecContext& codec, const char* options, const std::string& activity) {
  AVDictionary* parsed = nullptr;
  av_dict_parse_string(&parsed, options, "=", ":", 0);
  const int result = avcodec_open2(&codec, nullptr, &parsed);
  av_dict_free(&parsed);
  if (result < 0) requireThreads(2 * std::thread::hardware_concurrency() + 2);
  check(result, activity);
}

/// How many frames one codec or writer may hold at once, if each takes this many bytes.
inline int framesAtOnce(std::size_t bytes) {
  constexpr std::size_t kMostBytes = std::size_t{512} << 20U;
  return static_cast<int>(std::max<std::size_t>(kMostBytes / std::max<std::size_t>(bytes, 1), 1));
}

/// Leaves the number of threads to FFmpeg, unless their frames would be more than `frames`.
inline void limitThreads(AVCodecContext& codec, int frames) {
  const bool fit =
      frames > std::min<int>(static_cast<int>(std::thread::hardware_concurrency()), 15);
  const bool slices = av_codec_is_encoder(codec.codec) != 0 &&
                      (codec.codec->capabilities & AV_CODEC_CAP_SLICE_THREADS) != 0;
  codec.thread_count = fit || slices ? 0 : frames;
  if (!fit && slices) codec.thread_type = FF_THREAD_SLICE;
}

/// A codec's name, or the container's four letters for one that FFmpeg does not know.
inline std::string codecNameOf(const AVCodecParameters& stream) {
  std::array<char, AV_FOURCC_MAX_STRING_SIZE> tag{};
  return stream.codec_id != AV_CODEC_ID_NONE ? avcodec_get_name(stream.codec_id)
                                             : av_fourcc_make_string(tag.data(), stream.codec_tag);
}

/// Keeps FFmpeg's own messages off stderr. A Demuxer is told of its errors instead.
void captureFfmpegLog();

}  // namespace platematte::cli
