#pragma once

#include "cut/writer.h"
#include "media/decoder.h"

namespace platematte::cli {

/// Carries the input's sound tracks over to the output, in step with the frames.
class Sound {
 public:
  /// Opens the tracks. Those with nothing from `from` on are left out; it becomes time 0.
  Sound(const std::string& path, int tracks, const GstCaps* copyable, GstClockTime from);

  [[nodiscard]] std::vector<GstCaps*> caps() const;

  /// Writes each track up to `time`, and further for as long as the writer has none left.
  void writeUpTo(GstClockTime time, Writer& writer);
  /// No sample that starts at this time or later is written from now on.
  void endAt(GstClockTime time) { end_ = time; }

 private:
  struct Track {
    std::unique_ptr<Decoder> decoder;
    Sample pending;            // null once the track has ended
    GstClockTime written = 0;  // the start of the last sample that was
  };

  GstClockTime from_;
  GstClockTime end_ = GST_CLOCK_TIME_NONE;
  std::vector<Track> tracks_;
};

}  // namespace platematte::cli
