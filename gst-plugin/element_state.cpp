#include "element_state.h"

#include <utility>

#include "option_files.h"

namespace platematte::gst {
namespace {

/// Until the caps or a buffer say otherwise.
constexpr GstClockTime kUsualDuration = GST_SECOND / 25;

}  // namespace

ElementState::ElementState(GstElement* element, GstPad* sink, GstPad* source)
    : element_(element),
      sink_(sink),
      source_(source),
      reporter_(element),
      queue_(element, source, reporter_),
      frameDuration_(kUsualDuration),
      lateness_(element, sink) {}

void ElementState::setProperty(guint index, const GValue* value) {
  const std::scoped_lock lock(mutex_);
  setSetting(settings_, index, value);
  if (settings_.file("plate").version == settings_.version) captureWanted_ = false;
}

void ElementState::getProperty(guint index, GValue* value) const {
  getSetting(settings(), index, value);
}

Settings ElementState::settings() const {
  const std::scoped_lock lock(mutex_);
  return settings_;
}

bool ElementState::savePlate(const std::string& path) const {
  std::unique_lock lock(mutex_);
  const std::shared_ptr<const Stream> stream = stream_;
  lock.unlock();
  try {
    const std::optional<Picture> plate = stream ? stream->plate() : std::nullopt;
    if (!plate) throw FileError("no frame has been seen yet");
    writePng(plate->image(), path);
    return true;
  } catch (const FileError& error) {
    postWarning(element_, GST_RESOURCE_ERROR_WRITE,
                "Cannot save the plate as \"" + path + "\": " + error.what() + ".");
    return false;
  }
}

int ElementState::capacity() const {
  const std::scoped_lock lock(mutex_);
  return stream_ ? stream_->capacity() : settings_.delay() + 4;
}

std::pair<GstClockTime, GstClockTime> ElementState::latency() const {
  const int held = capacity();
  const std::scoped_lock lock(mutex_);
  return {settings_.delay() * frameDuration_, held * frameDuration_};
}

void ElementState::updateLatency(GstClockTime frameDuration) {
  std::unique_lock lock(mutex_);
  frameDuration_ = frameDuration;
  const GstClockTime delay = settings_.delay() * frameDuration;
  if (std::exchange(announcedDelay_, delay) == delay) return;
  lock.unlock();
  gst_element_post_message(element_, gst_message_new_latency(GST_OBJECT(element_)));
}

void ElementState::readSettings(const Settings& now) {
  try {
    now.writeTo(options_);
  } catch (const Error& error) {
    throw Failure(GST_LIBRARY_ERROR, GST_LIBRARY_ERROR_SETTINGS, error.what());
  }
  for (const auto& [name, file] : now.files) {
    try {
      if (file.version > readVersion_) setTextOrFile(options_, name, file.path);
    } catch (const FileError& error) {
      const bool there = g_file_test(file.path.c_str(), G_FILE_TEST_EXISTS) != FALSE;
      throw Failure(GST_RESOURCE_ERROR,
                    there ? GST_RESOURCE_ERROR_READ : GST_RESOURCE_ERROR_NOT_FOUND, error.what());
    }
  }
  if (now.file("plate").version > readVersion_) {
    newPlate_ = true;
    captured_ = false;
  }
  readVersion_ = now.version;
}

void ElementState::open() {
  // So that a mistake shows at once, and not when a camera first sends a frame.
  readSettings(settings());
  reporter_.reset();
}

void ElementState::close() {
  queue_.discard();
  queue_.setStream(nullptr);
  std::shared_ptr<Stream> stream;
  {
    const std::scoped_lock lock(mutex_);
    stream.swap(stream_);
    frameDuration_ = kUsualDuration;
    announcedDelay_ = GST_CLOCK_TIME_NONE;
  }
  captureWanted_ = false;
  lastTime_ = GST_CLOCK_TIME_NONE;
  negotiated_ = {};
  deferred_.clear();
  appliedVersion_.reset();
  options_ = OptionSet();
  readVersion_ = 0;
  captured_ = false;
}

bool ElementState::activate(bool active) {
  const std::scoped_lock lock(taskMutex_);
  active_ = active;
  if (active) return queue_.start();
  queue_.interrupt();
  queue_.stop();
  return true;
}

bool ElementState::negotiate(Handle<GstCaps> inputCaps, bool opaque) {
  Negotiated next;
  if (gst_video_info_from_caps(&next.input, inputCaps.get()) == FALSE) return false;
  if (next.input.interlace_mode == GST_VIDEO_INTERLACE_MODE_ALTERNATE)
    throw Error("video with one field to a buffer must be deinterlaced first");
  checkPictureSize(next.input.width, next.input.height);
  const Handle<GstCaps> allowed(gst_pad_peer_query_caps(source_, nullptr));
  const Handle<GstCaps> outputCaps = chooseOutput(inputCaps.get(), allowed.get(), opaque);
  if (!outputCaps || gst_video_info_from_caps(&next.output, outputCaps.get()) == FALSE)
    return false;
  next.inputCaps = std::move(inputCaps);
  next.outputCaps.reset(gst_caps_ref(outputCaps.get()));
  next.pool = std::make_unique<OutputPool>(outputCaps.get(), next.output);
  formatChanged_ = formatChanged_ || !negotiated_.pool ||
                   formatOf(next.input) != formatOf(negotiated_.input) ||
                   formatOf(next.output) != formatOf(negotiated_.output);
  negotiated_ = std::move(next);
  const GstVideoInfo& info = negotiated_.input;
  updateLatency(info.fps_n > 0 ? gst_util_uint64_scale_int(GST_SECOND, info.fps_d, info.fps_n)
                               : kUsualDuration);
  // If a flush gets in the way, the next buffer tries again.
  if (gst_pad_push_event(source_, gst_event_new_caps(outputCaps.get())) == FALSE ||
      queue_.flushing())
    gst_pad_mark_reconfigure(source_);
  queue_.clearFlow(GST_FLOW_NOT_NEGOTIATED);
  return true;
}

bool ElementState::renegotiateIfNeeded(bool opaque) {
  const bool suits = opaque || GST_VIDEO_INFO_HAS_ALPHA(&negotiated_.output);
  if (gst_pad_check_reconfigure(source_) == FALSE && suits) return true;
  const Handle<GstCaps> current(gst_pad_get_current_caps(source_));
  if (suits && current && gst_caps_is_equal(current.get(), negotiated_.outputCaps.get()) != FALSE &&
      gst_pad_peer_query_accept_caps(source_, current.get()) != FALSE)
    return true;
  if (queue_.drain() != GST_FLOW_FLUSHING &&
      negotiate(Handle<GstCaps>(gst_caps_ref(negotiated_.inputCaps.get())), opaque))
    return true;
  gst_pad_mark_reconfigure(source_);
  return false;
}

void ElementState::rebuildStream() {
  checkGuide(options_.options(), negotiated_.input);
  const VideoFormat input = formatOf(negotiated_.input);
  // What was learned carries over, unless the given plate would be sharper at the new size.
  const bool sameSize = input.width == streamFormat_.width && input.height == streamFormat_.height;
  auto stream = std::make_shared<Stream>(options_, input, formatOf(negotiated_.output));
  if (captured_) stream->capturePlate();
  if (stream_ && !newPlate_ && (sameSize || !hasGivenPlate())) stream->inherit(*stream_);
  queue_.setStream(stream);
  streamFormat_ = input;
  formatChanged_ = false;
  const std::scoped_lock lock(mutex_);
  stream_.swap(stream);
}

bool ElementState::applySettings(const Settings& now) {
  if (appliedVersion_ == now.version && !formatChanged_) return true;
  readSettings(now);
  if (!stream_ || formatChanged_ || !stream_->configure(options_)) {
    if (queue_.drain() == GST_FLOW_FLUSHING) return false;
    rebuildStream();
    updateLatency(frameDuration_);
  } else if (newPlate_ && !hasGivenPlate()) {
    // To unset a plate that was never set starts afresh too.
    stream_->capturePlate();
  }
  newPlate_ = false;
  qos_ = options_.number("qos") != 0;
  reporter_.setPlateName(hasGivenPlate() ? now.file("plate").path : "");
  reporter_.setFrameMessages(options_.number("frame-messages") != 0);
  appliedVersion_ = now.version;
  return true;
}

GstFlowReturn ElementState::chain(Handle<GstBuffer> buffer) {
  // One copy serves the whole frame, as the output's format must go with `over`.
  const Settings now = settings();
  if (!sendDeferred() || !deferred_.empty() || !negotiated_.pool ||
      !renegotiateIfNeeded(now.opaque()))
    return queue_.flushing() ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
  if (!applySettings(now)) return GST_FLOW_FLUSHING;
  // A source whose frames are all late, through no fault of ours, still gets as many done as can
  // be.
  if (Handle<GstMessage> late = qos_ && queue_.busy() ? lateness_.check(buffer.get()) : nullptr) {
    reporter_.drop(std::move(late));
    return GST_FLOW_OK;
  }
  if (const GstFlowReturn flow = queue_.waitForRoom();
      flow != GST_FLOW_OK && flow != GST_FLOW_NOT_LINKED)
    return flow;
  if (captureWanted_.exchange(false)) {
    stream_->capturePlate();
    captured_ = true;
    reporter_.setPlateName("");
  }

  // With a variable rate, the latency is that of the slowest frame so far.
  const GstClockTime before = std::exchange(lastTime_, buffer->pts);
  const bool stepped = GST_CLOCK_TIME_IS_VALID(before) && GST_CLOCK_TIME_IS_VALID(lastTime_) &&
                       !GST_BUFFER_DURATION_IS_VALID(buffer.get());
  const GstClockTime duration = stepped ? lastTime_ - before : buffer->duration;
  if (negotiated_.input.fps_n == 0 && duration > frameDuration_ && duration <= GST_SECOND)
    updateLatency(duration);

  buffer = safeToHold(std::move(buffer), stream_->capacity());
  return queue_.feed(
      std::make_unique<HeldFrame>(negotiated_.input, buffer.get(), negotiated_.output,
                                  negotiated_.pool->outputFor(buffer.get())),
      secondsOf(buffer.get()));
}

bool ElementState::event(Handle<GstEvent> event) {
  const auto forward = [&] {
    return gst_pad_event_default(sink_, GST_OBJECT(element_), event.release()) != FALSE;
  };
  switch (GST_EVENT_TYPE(event.get())) {
    case GST_EVENT_FLUSH_START: {
      queue_.interrupt();
      const bool sent = forward();
      gst_pad_pause_task(source_);
      return sent;
    }
    case GST_EVENT_FLUSH_STOP: {
      // It may come without a FLUSH_START.
      queue_.interrupt();
      gst_pad_pause_task(source_);
      const bool sent = forward();
      const std::scoped_lock lock(taskMutex_);
      return active_ && queue_.start() && sent;
    }
    default:
      break;
  }
  if (!has(event, GST_EVENT_TYPE_SERIALIZED)) return forward();
  return sendDeferred() && serializedEvent(std::move(event));
}

bool ElementState::sendDeferred() {
  bool taken = true;
  for (Handle<GstEvent>& event : std::exchange(deferred_, {}))
    taken = serializedEvent(std::move(event)) && taken;
  return taken;
}

bool ElementState::serializedEvent(Handle<GstEvent> event) {
  const auto forward = [&] {
    return gst_pad_push_event(source_, gst_event_ref(event.get())) != FALSE;
  };
  const GstEventType type = GST_EVENT_TYPE(event.get());
  bool taken = false;
  switch (type) {
    case GST_EVENT_CAPS: {
      GstCaps* caps = nullptr;
      gst_event_parse_caps(event.get(), &caps);
      const bool same = deferred_.empty() && negotiated_.inputCaps &&
                        gst_caps_is_equal(caps, negotiated_.inputCaps.get()) != FALSE;
      taken = same || (queue_.drain() != GST_FLOW_FLUSHING &&
                       negotiate(Handle<GstCaps>(gst_caps_ref(caps)), opaque()));
      break;
    }
    case GST_EVENT_EOS: {
      // Upstream will never hear of a failure among the last frames, so it is reported here.
      const GstFlowReturn flow = queue_.drain();
      if (flow == GST_FLOW_NOT_LINKED || flow == GST_FLOW_NOT_NEGOTIATED)
        GST_ELEMENT_FLOW_ERROR(element_, flow);
      return forward();
    }
    case GST_EVENT_STREAM_START:
    case GST_EVENT_SEGMENT:
    case GST_EVENT_SEGMENT_DONE:
    case GST_EVENT_STREAM_GROUP_DONE:
    case GST_EVENT_GAP:
      taken = queue_.drain() != GST_FLOW_FLUSHING && forward();
      queue_.clearFlow(GST_FLOW_EOS);
      lateness_.reset();
      break;
    default:
      taken = queue_.send(Handle<GstEvent>(gst_event_ref(event.get())));
  }
  if (taken || !queue_.flushing()) return taken;
  // To refuse it because of a flush or a shutdown would be an error upstream.
  if (has(event, GST_EVENT_TYPE_STICKY) && type != GST_EVENT_SEGMENT &&
      type != GST_EVENT_STREAM_GROUP_DONE)
    deferred_.push_back(std::move(event));
  return true;
}

}  // namespace platematte::gst
