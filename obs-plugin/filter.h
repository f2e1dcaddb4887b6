#pragma once

#include "loans.h"
#include "worker.h"

namespace platematte::obs {

/// One filter on one source. The graphics thread calls it, but for the dialog's calls.
class Filter {
 public:
  Filter(obs_source_t* source, Loans& loans) : source_(source), loans_(loans) {}

  void update(obs_data_t* settings);
  void tick(double seconds);

  /// Takes a frame, and returns the newest that is finished. With null, OBS shows the last again.
  /// If this throws, the frame is still the caller's.
  obs_source_frame* exchange(obs_source_frame* frame);

  // For the dialog.
  void startCountdown();
  void mark();
  [[nodiscard]] Status status() const;

 private:
  void countDown(double seconds);
  void keepCapturedPlate();
  void announceStatus(double seconds);

  obs_source_t* source_;
  Loans& loans_;
  Worker worker_;
  Status announced_;
  double liveSeconds_ = 0;  // for which the dialog still follows the status

  mutable std::mutex mutex_;         // guards the two that follow
  std::optional<double> countdown_;  // in seconds
  const char* fault_ = nullptr;      // of the last frame
};

}  // namespace platematte::obs
