#include "filter.h"

#include <obs-module.h>
#include <util/platform.h>

#include <obs.hpp>
#include <util/util.hpp>

#include "dialog.h"

namespace platematte::obs {
namespace {

/// To show a new status, OBS builds the dialog anew. That ends the drag of a slider, and pulls the
/// controls from under an open file chooser. So it is asked for only this many seconds after a
/// capture or a change of settings.
constexpr double kLiveSeconds = 2;

/// Each capture has a file of its own, as a copy of the filter may still use the last one.
std::string newPlatePath() {
  static int captures = 0;
  BPtr<char> folder = obs_module_config_path("plates");
  if (!folder) throw std::runtime_error("OBS has no folder for the settings of its modules");
  const std::string pattern = "%CCYY-%MM-%DD %hh-%mm-%ss " + std::to_string(++captures);
  BPtr<char> name = os_generate_formatted_filename("png", false, pattern.c_str());
  return std::filesystem::absolute(std::filesystem::path(folder.Get()) / name.Get());
}

}  // namespace

void Filter::update(obs_data_t* settings) {
  worker_.configure(optionsOf(settings));
  liveSeconds_ = kLiveSeconds;
}

obs_source_frame* Filter::exchange(obs_source_frame* frame) {
  const char* fault = faultOf(*frame);
  {
    const std::scoped_lock lock(mutex_);
    fault_ = fault;
  }
  if (fault != nullptr) return frame;

  obs_source_t* parent = obs_filter_get_parent(source_);
  OwnFrame finished = worker_.take();
  obs_source_frame* lent = nullptr;
  // A hidden camera goes on giving frames.
  if (obs_source_showing(parent)) {
    worker_.offer(copyOf(*frame));
    if (finished) {
      // OBS times the source's sound by this, which must not move with our load.
      finished->timestamp = frame->timestamp;
      lent = loans_.lend(std::move(finished));
    }
  }
  obs_source_release_frame(parent, frame);
  return lent;
}

void Filter::tick(double seconds) {
  // What was finished before the filter was switched off must not flash up when it comes back on.
  if (!obs_source_enabled(source_)) worker_.take();
  countDown(seconds);
  keepCapturedPlate();
  announceStatus(seconds);
}

void Filter::startCountdown() {
  const OBSDataAutoRelease settings = obs_source_get_settings(source_);
  const std::scoped_lock lock(mutex_);
  countdown_ = obs_data_get_double(settings, kCountdown);
}

void Filter::mark() {
  const OBSDataAutoRelease settings = obs_source_get_settings(source_);
  worker_.mark(markBoxOf(settings));
}

void Filter::countDown(double seconds) {
  const std::scoped_lock lock(mutex_);
  if (!countdown_) return;
  liveSeconds_ = kLiveSeconds;
  *countdown_ -= seconds;
  if (*countdown_ > 0) return;
  countdown_.reset();
  worker_.capturePlate(newPlatePath());
}

void Filter::keepCapturedPlate() {
  const std::optional<std::string> path = worker_.takeCapturedPlate();
  if (!path) return;
  const OBSDataAutoRelease change = obs_data_create();
  obs_data_set_string(change, "plate", path->c_str());
  obs_source_update(source_, change);
}

Status Filter::status() const {
  const std::scoped_lock lock(mutex_);
  Findings findings = worker_.findings();
  if (fault_ != nullptr) findings.failure = fault_;
  return statusOf(findings, countdown_);
}

void Filter::announceStatus(double seconds) {
  liveSeconds_ = worker_.findings().capturing ? kLiveSeconds : liveSeconds_ - seconds;
  Status now = status();
  if (now == announced_) return;
  blog(now.type == OBS_TEXT_INFO_ERROR ? LOG_WARNING : LOG_INFO, "[platematte: '%s'] %s",
       obs_source_get_name(source_), now.text.c_str());
  announced_ = std::move(now);
  if (liveSeconds_ > 0) obs_source_update_properties(source_);
}

}  // namespace platematte::obs
