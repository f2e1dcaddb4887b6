#pragma once

#include "common/names.h"
#include "media/stills.h"
#include "media/video_reader.h"

namespace platematte::cli {

/// Frames from a video, standard input, a picture, a numbered sequence or a folder of pictures.
class Source {
 public:
  /// Pictures, and a stream that states no rate, get `rate` frames a second, or else 25.
  /// A video's packets of the kind `keep` wait to be taken from it.
  explicit Source(const std::string& name, std::optional<double> rate = {},
                  AVMediaType keep = AVMEDIA_TYPE_UNKNOWN);

  /// Another reader of the same frames, from the first. There is none for standard input.
  [[nodiscard]] std::optional<Source> reopened() const;

  /// Null at the end. Throws CutShort if a file ends before it should.
  Sample next();
  /// Makes this frame the next, counting from 0, or goes to the end if there are fewer.
  void seek(long number);
  /// Goes quickly to a frame no later than this moment. See VideoReader::seekNear().
  void seekNear(double seconds);
  /// The number of the next frame.
  [[nodiscard]] long position() const { return position_; }
  /// Frame 0 in its own colours, wherever the source has got to.
  const TaggedFrame& first();
  /// From now on, frames are converted to these colours.
  void convertTo(const Colours& colours) { wanted_ = colours; }

  /// Warns if frames have been lost so far. At the end of a video, next() does so itself.
  void warnOfDamage() const;
  /// How much has been read, from 0 to 1, if that is known.
  [[nodiscard]] std::optional<double> progress() const;
  /// Frames a second, as a mean if they vary.
  [[nodiscard]] double rate() const { return av_q2d(video_ ? video_->meanRate() : rate_); }
  /// How many frames there are. A video's is only reckoned from its duration, if it states one.
  [[nodiscard]] std::optional<long> length() const;
  /// How long after frame 0 one of its frames starts.
  double secondsOf(const Sample& frame);
  /// Throws if the moment that an option names is after the `last` frame.
  void checkNotPastEnd(const std::string& option, double seconds, const Sample& last);
  /// Null for pictures.
  [[nodiscard]] VideoReader* video() const { return video_.get(); }
  [[nodiscard]] const std::vector<fs::path>& files() const { return files_; }
  [[nodiscard]] bool isPictures() const { return !video_; }
  /// The number in the name of the picture at this index, or else the index. They rise.
  [[nodiscard]] long numberOf(long index) const;

 private:
  Source() = default;
  TaggedFrame read(long number);

  std::vector<fs::path> files_;
  std::vector<long> numbers_;  // These are in the names of a sequence or a folder, if all have one.
  AVRational rate_{};
  std::unique_ptr<VideoReader> video_;
  TaggedFrame first_;
  std::optional<Colours> wanted_;
  long position_ = 0;
};

}  // namespace platematte::cli
