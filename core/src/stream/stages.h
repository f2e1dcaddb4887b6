#pragma once

#include <chrono>
#include <deque>
#include <mutex>

#include "consensus/consensus.h"
#include "finish/cleaner.h"
#include "objects/tracker.h"
#include "stream/job.h"

namespace platematte {

/// One stage's work on one frame.
struct TraceEvent {
  const char* stage;
  int agent;  ///< Its place in Stages::agents(), or −1 for a stage that is not an agent's.
  std::uint64_t tag;
  std::chrono::steady_clock::time_point start;
  std::chrono::steady_clock::time_point end;
};

/// The work on a frame, in the order in which it is done, and the state that frames share. Each
/// method takes from a job what its part of the library reads, and puts back what that returns.
/// It knows nothing of the graph. No stage throws: a failure is left in the job.
class Stages {
 public:
  /// The plate learns from the frame this many before the present one, whatever the threads.
  static constexpr int kFeedbackLag = 2;

  /// `trace` is for benchmarks. It is called from several threads at once.
  Stages(const VideoFormat& format, const Settings& settings, PlanePool& pool,
         std::function<void(const TraceEvent&)> trace = {});

  [[nodiscard]] const Scale& scale() const { return scale_; }
  [[nodiscard]] const std::vector<Participant>& agents() const { return agents_; }

  // Those that are const take frames in any order, several at once. The others take them in order.
  void shrink(Job& job) const;
  /// `earlier` is the job from kFeedbackLag before, once through solve(), or null.
  void repair(Job& job, const Job* earlier);
  void compare(Job& job) const;
  /// For each agent that proposes, side by side. Some need their frames in order.
  void propose(Job& job, std::size_t agent) const;
  void chooseTiles(Job& job) const;
  void unmix(Job& job) const;
  /// For each agent that prepares, side by side.
  void prepare(Job& job, std::size_t agent) const;
  /// Beside those.
  void followMotion(Job& job) const;
  /// Returns the jobs that have left the window, oldest first.
  std::vector<JobPtr> solve(const JobPtr& job);
  void survey(Job& job) const;
  void refine(Job& job);

  /// As PlateKeeper::inherit(). No frame may be under way in either.
  void inherit(const Stages& earlier, PlateRequest& request);
  /// The subject that an earlier stream has been following, as a mark for this one. May be null.
  [[nodiscard]] std::shared_ptr<const marks::Mark> markOf(const Stages& earlier) const {
    return earlier.marker_.asMark(marks::cellsOf(scale_));
  }

  /// May be called from any thread.
  [[nodiscard]] std::optional<Picture> plate() const;
  [[nodiscard]] std::shared_ptr<const IgnoreMask> makeIgnoreMask(const Raster& picture) const;
  [[nodiscard]] std::shared_ptr<const Still> makeOverPicture(const Raster& picture) const;

 private:
  template <class Work>
  void timed(TraceEvent event, double& seconds, std::exception_ptr& failure,
             const Work& work) const;
  template <class Work>
  void attempt(Job& job, const char* stage, double StageTimes::*time, const Work& work) const;
  template <class Work>
  void attemptForAgent(Job& job, const char* stage, std::size_t agent, const Work& work) const;
  void emptyWindow(bool discard, std::vector<JobPtr>& left);
  void finish(Job& job, const FullFrame& frame, Rect subject);
  [[nodiscard]] Still fitted(const Raster& picture) const;

  VideoFormat format_;
  Scale scale_;
  PlanePool& pool_;
  std::function<void(const TraceEvent&)> trace_;
  std::vector<Participant> agents_;

  // repair's own.
  PlateKeeper keeper_;
  PlateRequest request_;
  Marker marker_;
  Observation lastSeen_;

  // solve's own.
  Consensus consensus_;
  std::deque<JobPtr> window_;

  // refine's own.
  Cleaner cleaner_;
  Tracker tracker_;

  mutable std::mutex plateMutex_;  // guards plate_ alone
  std::shared_ptr<const Repair> plate_;
};

}  // namespace platematte
