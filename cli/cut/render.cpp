#include "cut/render.h"

#include "common/errors.h"
#include "media/pixels.h"
#include "platematte/options.h"

namespace platematte::cli {
namespace {

/// Frames before a range, in which the plate's upkeep catches up with that of an unbroken run.
constexpr long kRunUp = 100;
/// Frames after it, so that its last ones have a full window.
constexpr long kRunOut = kMaxWindow;
constexpr GstClockTime kPlatePatience = 5 * GST_SECOND;

}  // namespace

void Render::stopFeeding(std::exception_ptr reason) {
  if (!cutShort_) cutShort_ = std::move(reason);
  if (feeding_ && keyer_) keyer_->push(nullptr);
  feeding_ = false;
}

void Render::feed() {
  const FrameRange& range = plan_.range;
  Sample frame;
  try {
    if (read_ < range.end + kRunOut) frame = source_.next();
  } catch (const CutShort&) {
    if (read_ < range.end) stopFeeding(std::current_exception());
  }
  if (!frame) {
    stopFeeding(nullptr);
    return;
  }
  const long number = read_++;
  if (number == 0) takeStart_ = timeOf(frame);
  if (number < range.first - kRunUp) return;
  if (!keyer_) {
    input_ = infoOf(frame);
    keyer_.emplace(plan_.settings, input_, plan_.target.keyedCaps(input_).get());
    keyed_ = number;
    keyingStart_ = timeOf(frame);
  }
  if (number == range.first) {
    origin_ = number > 0 ? timeOf(frame) : 0;
    if (plan_.target.codec == Codec::stills) {
      writer_ = makeStillsWriter(plan_.target, plan_.destination, [this, number](long written) {
        return source_.numberOf(number + written);
      });
    } else {
      sound_.emplace(source_.files()[0], source_.soundTracks(), plan_.target.copyableSound().get(),
                     origin_);
      writer_ = makeMovieWriter(plan_.target, plan_.destination, input_, sound_->caps());
    }
  }
  if (sound_ && number == range.end) sound_->endAt(timeOf(frame));
  keyer_->push(frame);
}

void Render::checkPlate(GstClockTime seen) const {
  if (plan_.givenPlate.empty() || keyer_->plateHasFitted()) return;
  // A fade-in may be longer than the patience, but blank frames get no plate rejected.
  if (seen < kPlatePatience || (seen != GST_CLOCK_TIME_NONE && !keyer_->plateWasRejected())) return;
  throw Failure(plan_.givenPlate +
                " does not match the video; take one from an empty moment with --plate-at SECONDS, "
                "or leave the plate out to have it built");
}

void Render::write(const Sample& frame) {
  const long number = keyed_++;
  const GstClockTime time = timeOf(frame);
  checkPlate(time - std::min(time, keyingStart_));
  const FrameRange& range = plan_.range;
  if (number < range.first || number >= range.end) return;
  const Sample shifted = retimed(frame.get(), time - std::min(time, origin_), durationOf(frame));
  writer_->writeFrame(plan_.background != nullptr
                          ? plan_.background->under(shifted, time - std::min(time, takeStart_))
                          : Sample(gst_sample_ref(shifted.get())));
  ++written_;
  writtenTime_ = time;
  progress_.advance(range.end == FrameRange::kEndless
                        ? source_.progress()
                        : static_cast<double>(written_) /
                              static_cast<double>(range.end - range.first));
}

void Render::run() {
  while (feeding_ || (keyer_ && !keyer_->ended())) {
    const bool hungry = feeding_ && (!keyer_ || keyer_->hasRoom());
    if (hungry) feed();
    if (cutShort_ && sound_) {
      // No more sound will come, and the muxer must not wait for it.
      sound_->endAt(0);
      sound_->writeUpTo(GST_CLOCK_TIME_NONE, *writer_);
    }
    try {
      if (sound_) sound_->writeUpTo(writtenTime_, *writer_);
      if (writer_ && !writer_->awaitRoom()) continue;
      if (const Sample frame = keyer_ ? keyer_->pull(hungry ? 0 : 2 * GST_MSECOND) : nullptr)
        write(frame);
    } catch (const CutShort&) {
      stopFeeding(std::current_exception());
    }
  }
  if (written_ == 0) {
    if (cutShort_) std::rethrow_exception(cutShort_);
    throw Failure("--frames starts past the end of the input, which has " + std::to_string(read_) +
                  " frames");
  }
  try {
    if (sound_) sound_->writeUpTo(GST_CLOCK_TIME_NONE, *writer_);
  } catch (const CutShort&) {
    stopFeeding(std::current_exception());
  }
  if (!cutShort_) checkPlate(GST_CLOCK_TIME_NONE);
  writer_->finish();
  if (cutShort_) std::rethrow_exception(cutShort_);
}

}  // namespace platematte::cli
