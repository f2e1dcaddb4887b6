#pragma once

#include <deque>
#include <optional>

#include "media/demuxer.h"
#include "media/frame_converter.h"
#include "media/lost_references.h"

namespace platematte::cli {

/// The frames that ffmpeg sees in a file. Readers share nothing, so a file may have several.
class VideoReader {
 public:
  struct Options {
    AVRational rate{0, 1};                    ///< Frames a second, for a stream that states none.
    AVMediaType keep = AVMEDIA_TYPE_UNKNOWN;  ///< Whose packets takePackets() gives.
    bool picture = false;  ///< The file is one picture, to be given as RGB and only if it is whole.
    std::optional<Orientation> orientation;  ///< This overrides what FFmpeg finds.
  };

  /// Decodes the first frame, so that all about the video is known. "-" is standard input.
  VideoReader(std::string name, const Options& options);

  /// Null at the end. Times start at 0 with the file, and rise. Throws CutShort if it is truncated.
  Sample next();
  /// Makes this frame the next, counting from 0, or goes to the end if there are fewer.
  void seek(long number);
  /// Goes to a keyframe no later than this long after frame 0. It counts nothing, so it is quick in
  /// any container, but from then on position() is reckoned from the rate.
  void seekNear(std::int64_t elapsed);
  /// The number of the next frame.
  [[nodiscard]] long position() const { return decoded_ - (pending_ ? 1 : 0); }
  /// The packets that have been read since the last call, timed like the frames.
  std::deque<Av<AVPacket>> takePackets();

  [[nodiscard]] const AVFormatContext& format() const { return demuxer_->format(); }
  [[nodiscard]] const AVStream& stream() const { return *stream_; }
  [[nodiscard]] const Colours& colours() const { return colours_; }
  [[nodiscard]] std::optional<Siting> siting() const {
    return converter_ ? converter_->siting() : std::nullopt;
  }
  /// Frames a second, as a mean if they vary.
  [[nodiscard]] AVRational meanRate() const;
  [[nodiscard]] bool statesRate() const { return statesRate_; }
  [[nodiscard]] bool isTurned() const { return turned_; }
  /// How much has been read, from 0 to 1, if that is known.
  [[nodiscard]] std::optional<double> progress() const;
  /// A sentence that counts the frames that damage has cost so far, or an empty one.
  [[nodiscard]] std::string damage() const;

 private:
  void open();
  void describe(AVFrame& first);
  Av<AVFrame> decode();
  void forgetDamage();
  void stamp(AVFrame& frame);
  bool jumpTo(std::int64_t keyframe);

  std::string name_;
  Options options_;
  std::optional<Demuxer> demuxer_;
  AVStream* stream_ = nullptr;
  LostReferences lostReferences_;
  Av<AVCodecContext> decoder_;
  std::optional<FrameConverter> converter_;
  Colours colours_;
  AVRational rate_{};
  bool bare_ = false;  // The file is a coded stream with no container, and so holds no times.
  bool statesRate_ = true;
  bool turned_ = false;
  Av<AVFrame> pending_;  // This is the first frame, until it is asked for.
  std::deque<Av<AVPacket>> kept_;

  long decoded_ = 0;
  std::int64_t firstTime_ = 0;  // This is the first frame's time, as the demuxer gives it.
  std::int64_t shift_ = 0;      // This is added to such times, so that none is negative.
  std::int64_t time_ = -1;      // These two belong to the last frame that was decoded.
  std::int64_t duration_ = 0;

  int lastError_ = 0;
  bool wiped_ = false;  // A part of a bare stream has been overwritten with zeros.
  long refused_ = 0;    // The decoder could make nothing of this many packets.
  long skipped_ = 0;    // The gaps in the times would hold this many frames.
  long concealed_ = 0;  // The decoder had to guess a part of this many frames.
};

}  // namespace platematte::cli
