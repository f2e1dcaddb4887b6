#include "media/source.h"

#include <cmath>

namespace platematte::cli {
namespace {

AVRational fractionOf(double rate) {
  // 23.976, 29.97 and 59.94 stand for rates with a divisor of 1001.
  const double ntsc = rate * 1.001;
  if (std::abs(ntsc - std::round(ntsc)) < 0.001 && rate > 10)
    return {static_cast<int>(std::lround(ntsc)) * 1000, 1001};
  return av_d2q(rate, 1'000'000);
}

}  // namespace

Source::Source(const std::string& name, std::optional<double> rate, AVMediaType keep)
    : files_{name}, rate_(fractionOf(rate.value_or(25))) {
  std::error_code reportedBelow;
  const bool piped = name == kStandardStream;
  if (const auto pattern = fs::exists(name, reportedBelow) ? std::nullopt : NamePattern::in(name)) {
    numbers_ = pattern->existing();
    if (numbers_.empty()) throw Failure("no file is named like " + inQuotes(name));
    files_.clear();
    for (const long number : numbers_) files_.push_back(pattern->withNumber(number));
  } else if (!piped && fs::is_directory(name, reportedBelow)) {
    files_ = picturesIn(name);
    if (files_.empty()) throw Failure("the folder " + inQuotes(name) + " holds no pictures");
    numbers_ = numbersIn(files_);
  } else if (piped || !isStill(name)) {
    video_ = std::make_unique<VideoReader>(name, VideoReader::Options{rate_, keep});
  }
}

std::optional<Source> Source::reopened() const {
  if (files_.front() == kStandardStream) return std::nullopt;
  Source other;
  other.files_ = files_;
  other.numbers_ = numbers_;
  other.rate_ = rate_;
  other.wanted_ = wanted_;
  if (video_)
    other.video_ = std::make_unique<VideoReader>(files_.front(), VideoReader::Options{rate_});
  return other;
}

std::optional<long> Source::length() const {
  if (!video_) return std::ssize(files_);
  const std::int64_t duration = video_->format().duration;
  if (duration <= 0) return std::nullopt;
  return std::lround(static_cast<double>(duration) / AV_TIME_BASE * rate());
}

double Source::secondsOf(const Sample& frame) {
  return static_cast<double>(GST_CLOCK_DIFF(timeOf(first().frame), timeOf(frame))) / GST_SECOND;
}

void Source::checkNotPastEnd(const std::string& option, double seconds, const Sample& last) {
  const double end = secondsOf(last) + static_cast<double>(durationOf(last)) / GST_SECOND;
  if (seconds > end)
    throw Failure(option + " is past the end of the input, which is " +
                  gst::takeString(g_strdup_printf("%.2f", end)) + " seconds long");
}

long Source::numberOf(long index) const {
  if (numbers_.empty()) return index;
  const long last = std::min(index, std::ssize(numbers_) - 1);
  return numbers_[last] + index - last;
}

TaggedFrame Source::read(long number) try {
  if (video_) return {video_->next(), video_->colours()};
  throwIfStopped();
  if (number >= std::ssize(files_)) return {};
  TaggedFrame still = readStill(files_[number]);
  const auto start = [&](long frame) { return av_rescale_q(frame, av_inv_q(rate_), kNanoseconds); };
  still.frame = retimed(still.frame.get(), start(number), start(number + 1) - start(number));
  const Handle<GstCaps> caps(gst_caps_copy(gst_sample_get_caps(still.frame.get())));
  gst_caps_set_simple(caps.get(), "framerate", GST_TYPE_FRACTION, rate_.num, rate_.den, nullptr);
  gst_sample_set_caps(still.frame.get(), caps.get());
  return still;
} catch (const Failure& failure) {
  if (number > 0) throw CutShort(failure.what());
  throw;
}

const TaggedFrame& Source::first() {
  if (!first_.frame) first_ = read(0);
  return first_;
}

Sample Source::next() {
  TaggedFrame still =
      position_ > 0 ? read(position_)
                    : TaggedFrame{Sample(gst_sample_ref(first().frame.get())), first_.colours};
  if (!still.frame) {
    warnOfDamage();
    return nullptr;
  }
  ++position_;
  if (!wanted_ || still.colours.matches(*wanted_)) return std::move(still.frame);
  const GstVideoInfo info = infoOf(still.frame);
  Picture picture = toPicture(still.frame, isDeep(info));
  convertColours(picture, still.colours, *wanted_);
  return toSample(std::move(picture), info, timeOf(still.frame), durationOf(still.frame));
}

void Source::seek(long number) {
  // Frame 0 is kept, so the reader is never sent back before frame 1.
  first();
  if (video_) video_->seek(std::max(number, 1L));
  position_ = std::min(number, video_ ? video_->position() : std::ssize(files_));
}

void Source::seekNear(double seconds) {
  first();
  if (video_) video_->seekNear(std::llround(seconds * kSecond));
  seek(video_ ? video_->position()
              : std::clamp(static_cast<long>(seconds * rate()), 0L, std::ssize(files_) - 1));
}

void Source::warnOfDamage() const {
  if (video_ && !video_->damage().empty()) warn(video_->damage());
}

std::optional<double> Source::progress() const {
  return video_ ? video_->progress() : static_cast<double>(position_) / files_.size();
}

}  // namespace platematte::cli
