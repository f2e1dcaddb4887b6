#include "cut/sound.h"

namespace platematte::cli {

Sound::Sound(const std::string& path, int tracks, const GstCaps* copyable, GstClockTime from)
    : from_(from) {
  for (int number = 0; number < tracks; ++number) {
    Track track{std::make_unique<Decoder>(path, number, copyable)};
    do {
      track.pending = track.decoder->next();
    } while (track.pending && timeOf(track.pending) < from);
    if (track.pending) tracks_.push_back(std::move(track));
  }
}

std::vector<GstCaps*> Sound::caps() const {
  std::vector<GstCaps*> all;
  all.reserve(tracks_.size());
  for (const Track& track : tracks_) all.push_back(gst_sample_get_caps(track.pending.get()));
  return all;
}

void Sound::writeUpTo(GstClockTime time, Writer& writer) {
  for (std::size_t number = 0; number < tracks_.size(); ++number) {
    Track& track = tracks_[number];
    while (track.pending &&
           (track.written <= time || writer.needsSound(static_cast<int>(number)))) {
      const GstClockTime start = std::max(timeOf(track.pending), from_);
      if (start < end_)
        writer.writeSound(static_cast<int>(number),
                          retimed(track.pending.get(), start - from_, durationOf(track.pending)));
      track.written = start;
      track.pending = start < end_ ? track.decoder->next() : nullptr;
      if (!track.pending) writer.writeSound(static_cast<int>(number), nullptr);
    }
  }
}

}  // namespace platematte::cli
