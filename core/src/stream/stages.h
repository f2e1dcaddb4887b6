#pragma once

#include <deque>
#include <mutex>

#include "consensus/consensus.h"
#include "edges/cutter.h"
#include "objects/tracker.h"
#include "stream/job.h"

namespace platematte {

/// The work on a frame, in the order in which it is done, and the state that frames share.
/// It knows nothing of the graph. No stage throws: a failure is left in the job.
class Stages {
 public:
  /// The plate learns from the frame this many before the present one, whatever the threads.
  static constexpr int kLessonLag = 2;

  Stages(const VideoFormat& format, const Settings& settings, PlanePool& pool);

  /// Any order, several at once.
  void shrink(Job& job) const;
  /// In order. `taught` is the job from kLessonLag before, once through agree(), or null.
  void repair(Job& job, const Job* taught);
  /// Any order, several at once.
  void weigh(Job& job) const;
  /// In order. Returns the jobs that have left the window, oldest first.
  std::vector<JobPtr> agree(const JobPtr& job);
  /// Any order, several at once.
  void guide(Job& job) const;
  /// In order.
  void cut(Job& job);

  /// May be called from any thread.
  [[nodiscard]] std::optional<Picture> plate() const;
  [[nodiscard]] std::shared_ptr<const IgnoreMask> makeIgnoreMask(const Raster& picture) const;

 private:
  void emptyWindow(bool discard, std::vector<JobPtr>& left);

  VideoFormat format_;
  Scale scale_;
  PlanePool& pool_;
  PlateKeeper keeper_;
  Palette palette_;
  Consensus consensus_;
  std::deque<JobPtr> window_;
  Cutter cutter_;
  Tracker tracker_;

  mutable std::mutex plateMutex_;  // guards plate_ alone
  std::shared_ptr<const FullPlate> plate_;
};

}  // namespace platematte
