#include "watch/camera.h"

#include <thread>
#include <utility>

#include "media/stills.h"

namespace platematte::cli {
namespace {

using namespace std::chrono_literals;
using Seconds = std::chrono::duration<double>;

constexpr Seconds kShortestWait = 250ms;
constexpr Seconds kLongestWait = 2s;
constexpr Seconds kWaitAfterRefusal = 30s;
/// Added to the timeout until the first frame, which must wait for a key frame.
constexpr Seconds kConnecting = 10s;
constexpr auto kStatePeriod = 5min;
/// Frames that may wait for the element. Beyond that a camera's are dropped, and a file waits.
constexpr guint64 kLiveBacklog = 12;
constexpr guint64 kFileBacklog = 3;

fs::file_time_type writeTimeOf(const fs::path& file) {
  std::error_code missing;
  return fs::last_write_time(file, missing);
}

std::set<Output> filesOf(const CameraConfig& camera) {
  std::set<Output> files = camera.outputs;
  files.erase(Output::mqtt);
  files.erase(Output::webhook);
  return files;
}

}  // namespace

Camera::Camera(CameraConfig config, Services services, int threads)
    : config_(std::move(config)),
      services_(std::move(services)),
      threads_(threads),
      warnings_(config_.name),
      publisher_(config_, services_, *slot_),
      events_(config_, services_, publisher_, warnings_),
      plateWritten_(writeTimeOf(config_.plate)) {
  adoptLayout();
  publisher_.configure();
  events_.configure();
}

void Camera::adoptLayout() {
  layoutVersion_ = services_.layouts->version();
  if (const auto layout = services_.layouts->of(config_.name)) config_.layout = layout->inForce;
}

void Camera::reconfigure(CameraConfig config, Services services) {
  const std::scoped_lock lock(mutex_);
  next_.emplace(std::move(config), std::move(services));
}

bool Camera::adoptConfiguration() {
  std::unique_lock lock(mutex_);
  auto next = std::exchange(next_, {});
  lock.unlock();
  if (!next && layoutVersion_ == services_.layouts->version()) return false;
  if (!next) next.emplace(config_, services_);
  auto& [config, services] = *next;
  const bool newSource = config.source != config_.source;
  const fs::file_time_type written = writeTimeOf(config.plate);
  const bool newPlate =
      !config.plate.empty() && (config.plate != config_.plate || written != plateWritten_);
  if (newSource || services.storage != services_.storage || filesOf(config) != filesOf(config_))
    events_.endAll("reload");
  const bool tamperSwitched = (config.tamperAfter == 0) != (config_.tamperAfter == 0);
  config_ = std::move(config);
  services_ = std::move(services);
  adoptLayout();
  plateWritten_ = written;

  if (detector_) detector_->configure(config_);
  if (detector_ && newPlate) detector_->setPlate(config_.plate);
  tryingStatePlate_ = tryingStatePlate_ && !newPlate;
  publisher_.configure();
  events_.configure();
  if (newSource || tamperSwitched) {
    tamper_ = {};
    tamperChanges_.clear();
    if (events_.status().tampered) events_.tamper({false, "accepted"});
  }
  return newSource;
}

fs::path Camera::statePlate() const {
  return services_.state.empty() ? "" : services_.state / (config_.name + ".png");
}

bool Camera::statePlateIsUsable() {
  std::error_code missing;
  const auto saved = fs::last_write_time(statePlate(), missing);
  // A plate that the user has given since then is what they want.
  if (missing || (!config_.plate.empty() && writeTimeOf(config_.plate) > saved)) return false;
  try {
    checkSettings({{"plate", statePlate()}});
    return true;
  } catch (const Failure& failure) {
    warnings_.warn("state", failure.what());
    return false;
  }
}

void Camera::saveState() {
  // The inside of a lens cap must not replace the scene.
  if (services_.state.empty() || !detector_ || !events_.plateFits() || !tamper_.hasUsualView() ||
      events_.status().tampered)
    return;
  stateDue_ = Clock::now() + kStatePeriod;
  std::error_code reportedBelow;
  fs::create_directories(services_.state, reportedBelow);
  if (!savePlate(detector_->element().get(), statePlate()))
    warnings_.warn("state", "cannot write " + inQuotes(statePlate()));
}

void Camera::startDetector() {
  tryingStatePlate_ = statePlateIsUsable();
  // With none saved, the first plate that fits is saved at once.
  stateDue_ = Clock::now();
  if (tryingStatePlate_) {
    stateDue_ += kStatePeriod;
    if (lastTime_ == 0) tamper_.inherit(readStill(statePlate()).frame);
  }
  pushed_ = collected_ = 0;
  detector_.emplace(config_, tryingStatePlate_ ? statePlate() : config_.plate, threads_);
  slot_->update([&](StatusSlot::Content& content) { content.element = detector_->element(); });
}

void Camera::collect(GstClockTime timeout) {
  try {
    for (; std::optional<Detection> found = detector_->pull(timeout); timeout = 0) {
      ++collected_;
      // A mismatch is not enough, since dark frames give one and say nothing of the plate.
      if (!found->rejection.empty() && std::exchange(tryingStatePlate_, false) &&
          !config_.plate.empty())
        detector_->setPlate(config_.plate);
      // Only the user's own plate is worth a warning. The saved one is none of their doing.
      if (!config_.plate.empty() &&
          found->rejection.find(inQuotes(config_.plate)) != std::string::npos)
        warnings_.warn("plate", found->rejection);
      const GstClockTime time = timeOf(found->frame);
      if (time < connectedAt_) found->objects.clear();
      events_.add(*found);
      for (; !tamperChanges_.empty() && tamperChanges_.front().time <= time;
           tamperChanges_.pop_front())
        events_.tamper(tamperChanges_.front());
    }
  } catch (const Failure&) {
    detector_.reset();
    throw;
  }
}

bool Camera::isDue(GstClockTime time) {
  if (config_.maxRate == 0) return true;
  const auto period = static_cast<GstClockTime>(GST_SECOND / config_.maxRate);
  // A frame may be a little early, or jitter would halve the rate of a camera that is at the limit.
  if (time + period / 4 < nextDue_) return false;
  nextDue_ = std::max(nextDue_ + period, time + period / 2);
  return true;
}

void Camera::take(const Sample& frame, Feed& feed) {
  if (auto recording = feed.takeRecording()) events_.addRecording(std::move(*recording));
  if (!std::exchange(hadFrames_, true)) events_.online(frame);
  Recorder* recorder = events_.recorder();
  for (Sample& packet : feed.takePackets(frame)) {
    if (recorder != nullptr) recorder->add(std::move(packet));
  }
  if (!isDue(timeOf(frame))) return;
  if (live() && detector_->backlog() >= kLiveBacklog) {
    events_.countDroppedFrame();
    warnings_.warn("dropped", "frames are being dropped for lack of CPU (" +
                                  std::to_string(events_.status().droppedFrames) + " so far)");
    return;
  }
  // Times must rise, as they are all that ties a frame to its messages.
  if (pushed_++ > 0) lastTime_ = std::max(lastTime_ + 1, timeOf(frame));
  lastTime_ = std::max(lastTime_, timeOf(frame));
  const Sample stamped = retimed(frame.get(), lastTime_, durationOf(frame));
  if (recorder != nullptr && !feed.hasPackets()) recorder->addFrame(stamped);
  detector_->push(stamped);
  // Without the events, the detector still guards the saved plate.
  const auto change = tamper_.update(stamped, config_.tamperAfter);
  if (change && config_.tamperAfter > 0) tamperChanges_.push_back(*change);
}

bool Camera::watch() {
  hadFrames_ = false;
  if (!detector_) startDetector();
  const auto running =
      static_cast<GstClockTime>(std::chrono::nanoseconds(Clock::now() - began_).count());
  connectedAt_ = live() ? std::max(lastTime_ + 1, running) : 0;
  const bool keepPackets = events_.recorder() != nullptr;
  Feed feed(config_.source, connectedAt_, keepPackets, threads_);
  for (Clock::time_point heard = Clock::now(); !stopping() && !feed.ended();) {
    const bool newSource = adoptConfiguration();
    if (live() && (newSource || (!keepPackets && events_.recorder() != nullptr))) return true;
    const bool full = !live() && (detector_->backlog() >= kFileBacklog || eventsAreBackedUp());
    const GstClockTime patience = (pushed_ > collected_ ? 10 : 100) * GST_MSECOND;
    if (const Sample frame = full ? nullptr : feed.pull(patience)) {
      take(frame, feed);
      heard = Clock::now();
    } else if (live() &&
               Clock::now() - heard > Seconds(config_.timeout) + (hadFrames_ ? 0s : kConnecting)) {
      throw Failure("the camera sends no pictures");
    }
    collect(full ? patience : 0);
    if (Clock::now() >= stateDue_) saveState();
  }
  if (stopping()) return false;
  if (live()) throw Failure(feed.reasonForEnd());
  if (!hadFrames_) {
    feed.checkWhole();
    throw Failure(inQuotes(config_.source.address.location) + " holds no video");
  }
  detector_->push(nullptr);
  while (!detector_->ended()) collect(10 * GST_MSECOND);
  feed.checkWhole();
  return false;
}

bool Camera::run() {
  bool readable = true;
  for (Seconds wait = kShortestWait; !stopping();) {
    try {
      if (watch()) continue;
      break;
    } catch (const std::exception& error) {
      const std::string reason = config_.source.address.censored(error.what());
      events_.offline(reason);
      if (!live()) {
        warnings_.warn("source", reason);
        readable = false;
        break;
      }
      wait = hadFrames_ ? kShortestWait : std::min(2 * wait, kLongestWait);
      if (dynamic_cast<const Refused*>(&error) != nullptr) wait = kWaitAfterRefusal;
    }
    // A corrected password is tried at once.
    for (const auto until = Clock::now() + wait;
         Clock::now() < until && !stopping() && !adoptConfiguration();)
      std::this_thread::sleep_for(50ms);
  }
  events_.stop(stopping() ? "shutdown" : "end-of-file");
  if (readable) saveState();
  publisher_.disconnect();
  return readable;
}

}  // namespace platematte::cli
