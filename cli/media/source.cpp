#include "media/source.h"

#include <cmath>
#include <fstream>

#include "common/errors.h"
#include "media/container_headers.h"
#include "media/pixels.h"
#include "media/stills.h"
#include "picture_file.h"

namespace platematte::cli {

namespace {

/// AVI's and Matroska's demuxers pass over a missing end.
bool shorterThanDeclared(const fs::path& path) {
  std::string head(128, '\0');
  std::ifstream(path, std::ios::binary).read(head.data(), std::ssize(head));
  return fs::file_size(path) < declaredLength(head);
}

}  // namespace

Source::Source(const std::string& name, std::optional<double> pictureRate)
    : pictureRate_(pictureRate.value_or(25)) {
  std::error_code reportedBelow;
  const std::optional<NamePattern> pattern =
      fs::exists(name, reportedBelow) ? std::nullopt : NamePattern::in(name);
  if (pattern) {
    numbers_ = pattern->existing();
    if (numbers_.empty()) throw Failure("no file is named like " + inQuotes(name));
    for (const long number : numbers_) files_.push_back(pattern->withNumber(number));
    return;
  }
  if (fs::is_directory(name, reportedBelow)) {
    files_ = picturesIn(name);
    if (files_.empty()) throw Failure("the folder " + inQuotes(name) + " holds no pictures");
    numbers_ = numbersIn(files_);
    return;
  }
  files_ = {name};
  try {
    // A camera's raw MJPEG begins like a JPEG, and only its name tells them apart.
    const bool movie = extensionOf(name).starts_with(".mj");
    if (!gst::looksLikePicture(name) || movie) decoder_ = std::make_unique<Decoder>(name);
  } catch (const gst::FileError& error) {
    throw Failure("cannot read " + inQuotes(name) + ": " + error.what());
  }
}

long Source::numberOf(long index) const {
  if (numbers_.empty()) return index;
  const long last = std::min(index, std::ssize(numbers_) - 1);
  return numbers_[last] + index - last;
}

Sample Source::next() {
  Sample sample = decoder_ ? decoder_->next() : nextPicture();
  if (sample) {
    ++frames_;
    lastDuration_ = durationOf(sample);
  } else if (decoder_) {
    checkWhole();
  }
  return sample;
}

Sample Source::nextPicture() {
  throwIfStopped();
  if (frames_ == files_.size()) return nullptr;
  GstVideoInfo like;
  gst_video_info_set_format(&like, GST_VIDEO_FORMAT_RGBA, 1, 1);
  // 23.976, 29.97 and 59.94 stand for rates with a divisor of 1001.
  const double ntsc = pictureRate_ * 1.001;
  if (std::abs(ntsc - std::round(ntsc)) < 0.001 && pictureRate_ > 10) {
    like.fps_n = static_cast<int>(std::lround(ntsc)) * 1000;
    like.fps_d = 1001;
  } else {
    gst_util_double_to_fraction(pictureRate_, &like.fps_n, &like.fps_d);
  }
  const auto start = [&](std::size_t frame) {
    return gst_util_uint64_scale(frame, GST_SECOND * like.fps_d, like.fps_n);
  };
  try {
    return toSample(readStill(files_[frames_]), like, start(frames_),
                    start(frames_ + 1) - start(frames_));
  } catch (const Failure& failure) {
    if (frames_ > 0) throw CutShort(failure.what());
    throw;
  }
}

void Source::checkWhole() const {
  const std::string name = files_[0];
  if (frames_ == 0) throw Failure(inQuotes(name) + " holds no frame that can be decoded");
  if (shorterThanDeclared(name)) throw CutShort(inQuotes(name) + " is cut short");
  const std::optional<GstClockTime> duration = decoder_->duration();
  if (!duration || !decoder_->durationIsExact()) return;
  const auto reaches = [&](const Decoder& decoder) {
    return decoder.reached() + 2 * lastDuration_ + 60 * GST_MSECOND >= *duration;
  };
  if (reaches(*decoder_)) return;
  // The sound may simply be longer than the picture.
  for (int track = 0; track < soundTracks(); ++track) {
    Decoder sound(name, track, Handle<GstCaps>(gst_caps_new_any()).get());
    while (sound.next()) {
    }
    if (reaches(sound)) return;
  }
  const auto seconds = [](GstClockTime time) {
    return gst::takeString(g_strdup_printf("%.1f", static_cast<double>(time) / GST_SECOND));
  };
  throw CutShort(inQuotes(name) + " is cut short, ending at " + seconds(decoder_->reached()) +
                 " of its " + seconds(*duration) + " seconds");
}

std::optional<double> Source::progress() const {
  if (!decoder_) return static_cast<double>(frames_) / static_cast<double>(files_.size());
  const std::optional<GstClockTime> duration = decoder_->duration();
  return duration ? std::optional(static_cast<double>(decoder_->reached()) /
                                  static_cast<double>(*duration))
                  : std::nullopt;
}

}  // namespace platematte::cli
