#include "watch/camera.h"

#include <thread>
#include <utility>

namespace platematte::cli {
namespace {

using namespace std::chrono_literals;
using Seconds = std::chrono::duration<double>;

constexpr Seconds kShortestWait = 250ms;
constexpr Seconds kLongestWait = 2s;
constexpr Seconds kWaitAfterRefusal = 30s;
/// Added to the timeout until the first frame, which must wait for a key frame.
constexpr Seconds kConnecting = 10s;
constexpr Seconds kStatePeriod = 5min;
/// Frames that may wait for the element. Beyond that a camera's are dropped, and a file waits.
constexpr guint64 kLiveBacklog = 12;
constexpr guint64 kFileBacklog = 3;

}  // namespace

Camera::Camera(const Config& config, const CameraConfig& camera, Storage* storage)
    : camera_(camera),
      statePlate_(config.state.empty() ? "" : config.state / (camera.name + ".png")),
      warnings_(camera.name),
      mqtt_(camera.outputs.contains(Output::mqtt)
                ? Mqtt::connect(config.mqtt.value(), camera.name, warnings_)
                : nullptr),
      keepsakes_(camera, storage, warnings_),
      chronicle_(camera, keepsakes_, mqtt_.get()) {}

bool Camera::statePlateIsUsable() {
  std::error_code missing;
  const auto saved = fs::last_write_time(statePlate_, missing);
  // A plate that the user has given since then is what they want.
  if (missing || (!camera_.plate.empty() && fs::last_write_time(camera_.plate, missing) > saved))
    return false;
  try {
    checkSettings({{"plate", statePlate_}});
    return true;
  } catch (const Failure& failure) {
    warnings_.warn("state", failure.what());
    return false;
  }
}

void Camera::startObserver() {
  tryingStatePlate_ = statePlateIsUsable();
  std::vector<Setting> settings = camera_.properties;
  settings.emplace_back("plate", tryingStatePlate_ ? statePlate_ : camera_.plate);
  pushed_ = collected_ = 0;
  observer_.emplace(settings);
}

void Camera::saveState() {
  stateSaved_ = Clock::now();
  if (statePlate_.empty() || !observer_ || !chronicle_.plateFits()) return;
  std::error_code reportedBelow;
  fs::create_directories(statePlate_.parent_path(), reportedBelow);
  if (!observer_->savePlate(statePlate_))
    warnings_.warn("state", "cannot write " + inQuotes(statePlate_));
}

void Camera::collect(GstClockTime timeout) {
  try {
    for (; std::optional<Observation> seen = observer_->pull(timeout); timeout = 0) {
      ++collected_;
      if (seen->plate && std::exchange(tryingStatePlate_, false) &&
          seen->plate->state == "mismatch")
        observer_->setPlate(camera_.plate);
      // The saved plate is none of the user's doing.
      if (!camera_.plate.empty() &&
          seen->rejection.find(inQuotes(camera_.plate)) != std::string::npos)
        warnings_.warn("plate", seen->rejection);
      if (timeOf(seen->frame) < connectedAt_) seen->objects.clear();
      chronicle_.observe(*seen);
    }
  } catch (const Failure&) {
    observer_.reset();
    throw;
  }
}

void Camera::take(const Sample& frame, Feed& feed) {
  if (!std::exchange(hadFrames_, true)) chronicle_.online(frame);
  for (Sample& packet : feed.takePackets()) keepsakes_.addPacket(std::move(packet));
  if (live() && observer_->backlog() >= kLiveBacklog) {
    warnings_.warn("dropped", "frames are being dropped for lack of CPU (" +
                                  std::to_string(++dropped_) + " so far)");
    return;
  }
  // Times must rise, as they are all that ties a frame to its messages.
  if (pushed_++ > 0) lastTime_ = std::max(lastTime_ + 1, timeOf(frame));
  lastTime_ = std::max(lastTime_, timeOf(frame));
  const Sample stamped = retimed(frame.get(), lastTime_, durationOf(frame));
  if (keepsakes_.wantsClips() && !feed.hasPackets()) keepsakes_.addFrame(stamped);
  observer_->push(stamped);
}

void Camera::watch() {
  hadFrames_ = false;
  if (!observer_) startObserver();
  const auto running =
      static_cast<GstClockTime>(std::chrono::nanoseconds(Clock::now() - began_).count());
  connectedAt_ = live() ? std::max(lastTime_ + 1, running) : 0;
  Feed feed(camera_.source, connectedAt_, keepsakes_.wantsClips());
  for (Clock::time_point heard = Clock::now(); !stopRequested() && !feed.ended();) {
    const bool full = !live() && observer_->backlog() >= kFileBacklog;
    const GstClockTime patience = (pushed_ > collected_ ? 10 : 100) * GST_MSECOND;
    if (const Sample frame = full ? nullptr : feed.pull(patience)) {
      take(frame, feed);
      heard = Clock::now();
    } else if (live() &&
               Clock::now() - heard > Seconds(camera_.timeout) + (hadFrames_ ? 0s : kConnecting)) {
      throw Failure("the camera sends no pictures");
    }
    collect(full ? patience : 0);
    if (Clock::now() - stateSaved_ > kStatePeriod) saveState();
  }
  if (stopRequested()) return;
  if (live()) throw Failure("the camera has ended the stream");
  if (!hadFrames_) throw Failure(inQuotes(camera_.source.location) + " holds no video");
  observer_->push(nullptr);
  while (!observer_->ended()) collect(10 * GST_MSECOND);
}

bool Camera::run() {
  Seconds wait = kShortestWait;
  while (true) {
    try {
      watch();
      break;
    } catch (const std::exception& error) {
      const std::string reason = camera_.source.censored(error.what());
      chronicle_.offline(reason);
      if (!live()) {
        warnings_.warn("source", reason);
        return false;
      }
      wait = hadFrames_ ? kShortestWait : std::min(2 * wait, kLongestWait);
      if (dynamic_cast<const Refused*>(&error) != nullptr) wait = kWaitAfterRefusal;
    }
    for (const auto until = Clock::now() + wait; Clock::now() < until && !stopRequested();)
      std::this_thread::sleep_for(50ms);
    if (stopRequested()) break;
  }
  chronicle_.endAll(stopRequested() ? "shutdown" : "end-of-file");
  saveState();
  return true;
}

}  // namespace platematte::cli
