#pragma once

extern "C" {
#include <libavutil/audio_fifo.h>
#include <libswresample/swresample.h>
}

#include "cut/writer.h"

namespace platematte::cli {

/// Carries one sound track over to the output: as it is if the container takes that, and
/// otherwise encoded afresh.
class SoundTrack {
 public:
  /// Gives a packet, timed in nanoseconds of the output, to the muxer.
  using Sink = std::function<void(AVPacket&, const AVStream&)>;

  /// Adds a stream to `output`, or throws a Failure that says why it cannot. `input` is a track
  /// of `file`, whose time `origin` becomes 0.
  SoundTrack(const AVFormatContext& file, const AVStream& input, AVFormatContext& output,
             const Target& target, std::int64_t origin, Sink sink);

  [[nodiscard]] AVStream& stream() const { return *stream_; }
  /// How many packets were damaged, and left out.
  [[nodiscard]] long damaged() const { return damaged_; }

  void add(Av<AVPacket> packet);
  /// Writes the packets that are over by this time of the output.
  void writeUpTo(std::int64_t time);
  /// Writes all the rest, as far as this time of the output.
  void finish(std::int64_t end);

 private:
  void openCodecs(const AVCodecParameters& input, const AVFormatContext& output,
                  const Target& target);
  void writeOldest();
  void copy(AVPacket& packet);
  void decode(const AVPacket* packet);
  /// The frame in the encoder's format, or null if it cannot be converted.
  Av<AVFrame> resampled(AVFrame& decoded);
  void append(AVFrame& decoded);
  void encode(bool last);
  void drainEncoder();
  [[nodiscard]] Av<AVFrame> makeFrame(int samples) const;

  Sink sink_;
  std::int64_t origin_;
  std::int64_t earliest_ = 0;  // A copied packet may start this early, to prime its decoder.
  std::int64_t end_ = INT64_MAX;
  std::int64_t due_ = 0;  // The next packet should start at this time.
  std::int64_t lastCopied_ = INT64_MIN;
  std::int64_t tick_;  // The input's times are rounded to this.
  long damaged_ = 0;
  AVStream* stream_ = nullptr;
  Packets waiting_;

  // These are only for a track that is encoded afresh.
  Av<AVCodecContext> decoder_;
  Av<AVCodecContext> encoder_;
  std::shared_ptr<SwrContext> resampler_;
  std::shared_ptr<AVAudioFifo> samples_;
  std::optional<std::int64_t> encoded_;  // The number of the first sample in samples_.
};

}  // namespace platematte::cli
