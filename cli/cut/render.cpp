#include "cut/render.h"

#include <algorithm>
#include <span>
#include <utility>

#include "common/memory.h"
#include "cut/crop.h"
#include "cut/lead_in.h"
#include "platematte/options.h"

namespace platematte::cli {
namespace {

/// Frames before a range, in which the plate's upkeep catches up with that of an unbroken run.
constexpr long kRunUp = 100;
/// Frames after it, so that its last ones have a full window.
constexpr long kRunOut = kMaxWindow;
constexpr GstClockTime kPlatePatience = 5 * GST_SECOND;
/// Muxers store sound no further than this behind its frames.
constexpr GstClockTime kSoundLag = 3 * GST_SECOND / 2;

}  // namespace

long Render::firstFrameFor(const FrameRange& range) { return std::max(range.first - kRunUp, 0L); }

void Render::stopFeeding(std::exception_ptr reason) {
  if (!cutShort_) cutShort_ = std::move(reason);
  if (feeding_ && keyer_) keyer_->drain();
  feeding_ = false;
}

void Render::startKeyer(const Sample& guided, long number) {
  const auto start = [&] {
    keyer_.emplace(plan_.options, infoOf(guided), plan_.target.keyedCaps(input_));
  };
  start();
  keyed_ = number;
  keyingStart_ = timeOf(guided);
  if (number > 0 || plan_.cameraMoves || !keyer_->gainsByLeadIn()) return;
  std::vector<GuidedFrame> leadIn = readLeadIn(source_, plan_.guide);
  releaseFreedMemory();
  keyer_->keyAll(std::move(leadIn));
  // What it has learned of another scene would only harm the first frames.
  if (keyer_->plateHasFailed()) start();
}

bool Render::wrapsLight() const {
  return plan_.background != nullptr && Background::lightsSubject(plan_.options);
}

void Render::showBackground(const Sample& frame) {
  const GstClockTime time = timeOf(frame) - timeOf(source_.first().frame);
  const std::shared_ptr<const Picture> picture = plan_.background->at(time, input_, plan_.colours);
  if (std::exchange(shown_, picture) == picture) return;
  OptionSet options = plan_.options;
  options.setPicture("over", picture->image());
  keyer_->configure(options);
}

void Render::feed() {
  const FrameRange& range = plan_.range;
  const long number = source_.position();
  GuidedFrame guided;
  const Sample& frame = guided.frame;
  try {
    const Sample read = number < range.end + kRunOut ? source_.next() : nullptr;
    if (read && !keyer_) input_ = infoOf(read);
    if (read) guided = plan_.guide.attachedTo(read, plan_.guideStart + number);
  } catch (const CutShort&) {
    if (number < range.end) stopFeeding(std::current_exception());
  }
  if (!frame) {
    stopFeeding(nullptr);
    return;
  }
  readTime_ = timeOf(frame);
  if (!keyer_) startKeyer(frame, number);
  if (number == range.end) rangeEnd_ = readTime_;
  if (wrapsLight()) showBackground(frame);
  keyer_->push(guided);
}

void Render::checkPlate(GstClockTime seen) const {
  if (plan_.givenPlate.empty() || keyer_->plateHasFitted()) return;
  // A fade-in may be longer than the patience, but blank frames get no plate rejected.
  if (seen < kPlatePatience || (seen != GST_CLOCK_TIME_NONE && !keyer_->plateWasRejected())) return;
  throw Failure(plan_.givenPlate +
                " does not match the video; take one from an empty moment with --plate-at SECONDS, "
                "or leave the plate out to have it built");
}

Packets Render::takeSound() {
  return source_.video() != nullptr ? source_.video()->takePackets() : Packets();
}

void Render::openWriter(GstClockTime time) {
  const long first = plan_.range.first;
  if (plan_.target.codec == Codec::stills) {
    writer_ =
        makeStillsWriter(plan_.target, *plan_.destination, plan_.colours,
                         [this, first](long written) { return source_.numberOf(first + written); });
    return;
  }
  const VideoReader* video = source_.video();
  GstVideoInfo written = input_;
  if (plan_.crop) {
    written.width = plan_.crop->width;
    written.height = plan_.crop->height;
  }
  writer_ = makeMovieWriter(plan_.target, plan_.destination,
                            {written, plan_.colours, video != nullptr ? &video->format() : nullptr,
                             video != nullptr ? &video->stream() : nullptr, first,
                             first > 0 ? static_cast<std::int64_t>(time) : 0,
                             video != nullptr ? video->siting() : std::nullopt});
}

void Render::write(Keyed keyed) {
  Sample frame = std::move(keyed.frame);
  const long number = keyed_++;
  const GstClockTime time = timeOf(frame);
  checkPlate(time - keyingStart_);
  const FrameRange& range = plan_.range;
  if (number < range.first || number >= range.end) return;
  if (!writer_) openWriter(time);
  if (plan_.background != nullptr && !wrapsLight())
    frame = plan_.background->under(frame, plan_.colours, time - timeOf(source_.first().frame));
  if (plan_.crop) frame = cropped(frame, *plan_.crop);
  writtenEnd_ = time + durationOf(frame);
  const FrameRecord record{number, source_.secondsOf(frame), keyed.stats};
  writer_->write(std::move(frame), takeSound());
  written_.push_back(record);
  progress_.advance(range.end == FrameRange::kEndless
                        ? source_.progress()
                        : static_cast<double>(written_.size()) /
                              static_cast<double>(range.end - range.first));
}

void Render::readRestOfSound() try {
  VideoReader* video = source_.video();
  if (!rangeEnd_ || cutShort_ || video == nullptr || plan_.target.codec == Codec::stills) return;
  const bool hasSound = std::ranges::any_of(
      std::span(video->format().streams, video->format().nb_streams),
      [](const AVStream* stream) { return stream->codecpar->codec_type == AVMEDIA_TYPE_AUDIO; });
  for (Sample frame; hasSound && readTime_ < *rangeEnd_ + kSoundLag && (frame = video->next());)
    readTime_ = timeOf(frame);
} catch (const CutShort&) {
  // What comes after the range is no part of the result.
}

void Render::run() {
  source_.convertTo(plan_.colours);
  source_.seek(firstFrameFor(plan_.range));
  while (feeding_ || (keyer_ && !keyer_->empty())) {
    // The frames after the range have done their work.
    if (rangeEnd_ && keyed_ >= plan_.range.end && keyer_->plateHasFitted()) break;
    const bool hungry = feeding_ && (!keyer_ || keyer_->hasRoom());
    if (hungry) feed();
    try {
      Keyed keyed = keyer_ ? keyer_->pull(hungry ? Wait::no : Wait::yes) : Keyed{};
      if (keyed.frame) write(std::move(keyed));
    } catch (const CutShort&) {
      stopFeeding(std::current_exception());
    }
  }
  if (written_.empty()) {
    if (cutShort_) std::rethrow_exception(cutShort_);
    throw Failure("--frames starts past the end of the input, which has " +
                  std::to_string(source_.position()) + " frames");
  }
  if (!cutShort_) {
    checkPlate(GST_CLOCK_TIME_NONE);
    source_.warnOfDamage();
  }
  readRestOfSound();
  // Sound that outlasts the picture is kept, unless the picture was cut short.
  const GstClockTime end = cutShort_ ? writtenEnd_ : rangeEnd_.value_or(INT64_MAX);
  writer_->finish(takeSound(), static_cast<std::int64_t>(end));
  if (cutShort_) std::rethrow_exception(cutShort_);
}

}  // namespace platematte::cli
