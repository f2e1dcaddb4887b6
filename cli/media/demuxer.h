#pragma once

#include <map>

#include "media/ffmpeg.h"

namespace platematte::cli {

/// The name of the demuxer that knows a file by its content alone, or an empty one.
std::string containerOf(const std::string& path);

/// Reads the packets of a file, or of standard input for "-". Their times are nanoseconds from the
/// start of the file, with the jumps of a transport stream taken out.
class Demuxer {
 public:
  /// With `picture`, it does not decode ahead to learn about the streams.
  explicit Demuxer(const std::string& name, bool picture = false);
  Demuxer(const Demuxer&) = delete;
  Demuxer& operator=(const Demuxer&) = delete;

  /// Null at the end.
  Av<AVPacket> read();
  /// Goes to a keyframe of the stream at or before `time`.
  bool seek(const AVStream& stream, std::int64_t time);
  /// The time that read() gives for one of a stream's own timestamps.
  [[nodiscard]] std::int64_t timeOf(const AVStream& stream, std::int64_t timestamp) const;

  [[nodiscard]] AVFormatContext& format() const { return *format_; }
  [[nodiscard]] bool mayJump() const { return (format_->iformat->flags & AVFMT_TS_DISCONT) != 0; }
  [[nodiscard]] bool hasJumped() const { return hasJumped_; }
  [[nodiscard]] bool isDamaged() const { return damaged_; }
  /// Whether the file ends before it should. It is known once read() has returned null.
  [[nodiscard]] bool isTruncated() const;

 private:
  struct Timeline {
    std::int64_t due;     ///< When the stream's next packet should start.
    std::int64_t offset;  ///< What `offset_` was after the last jump that the stream has reached.
  };

  friend void captureFfmpegLog();
  void noteDamage(const AVIOContext* input);
  /// Takes the jumps of a transport stream out of a packet's times.
  void followOn(AVPacket& packet, AVCodecID codec);

  std::shared_ptr<AVIOContext> standardInput_;
  Av<AVFormatContext> format_;
  std::int64_t offset_ = 0;            // This is added to the file's own times.
  std::map<int, Timeline> timelines_;  // The key is the stream's index.
  std::int64_t reached_ = 0;           // This is the latest end of any packet.
  bool hasJumped_ = false;
  bool damaged_ = false;
  bool damagedAtEnd_ = false;
};

}  // namespace platematte::cli
